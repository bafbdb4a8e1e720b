"""Forced alignment of phones to speech."""
