"""Voice files and all that runs at speaking time."""
