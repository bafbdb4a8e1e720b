"""The syntax of a sentence as context features, from a parser or from files."""
