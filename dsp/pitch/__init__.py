"""F0 tracking and pitch marks."""
