"""Scores of voices and alignments."""
