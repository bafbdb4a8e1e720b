"""Voices that speak through small neural networks, in NumPy."""
