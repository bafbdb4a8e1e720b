"""Readers of the layouts that recordings arrive in."""
