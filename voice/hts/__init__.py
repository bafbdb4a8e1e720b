"""Voices in hts_engine's format, spoken as that engine would. They are read, and never built."""
