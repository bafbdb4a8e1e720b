"""Transcribing speech that has no text."""
