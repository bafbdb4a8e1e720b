"""Acoustic features and measures of a recording."""
