"""Errors, files and other ground that every layer stands on."""
