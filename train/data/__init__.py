"""Training data: acoustic features, and aligned utterances with their labels."""
