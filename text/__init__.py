"""Text to words, syllables, phones and contexts."""
