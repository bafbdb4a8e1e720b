"""What a voice is trained from: its utterances, base voices and pooled corpora."""
