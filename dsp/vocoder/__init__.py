"""Vocoder parameters, their generation (MLPG), and the vocoders."""
