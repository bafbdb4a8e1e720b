"""Listening tests: their designs, their answers, and what those show."""
