"""Checking transcripts against their recordings."""
