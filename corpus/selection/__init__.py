"""Choosing the sentences of a recording script."""
