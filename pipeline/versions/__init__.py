"""Saved versions of a corpus."""
