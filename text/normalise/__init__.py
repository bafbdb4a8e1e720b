"""Text normalisation: sentences, tokens, and numbers and abbreviations as words."""
