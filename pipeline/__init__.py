"""Stages, what is stale, and where the work runs."""
