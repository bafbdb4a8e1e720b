"""Modifying speech: its duration, pitch, spectrum and noise."""
