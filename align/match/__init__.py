"""Telling whether a recording says a text, and which, with no recogniser."""
