"""The unit-selection voice, which speaks with pieces of its speaker's own recordings."""
