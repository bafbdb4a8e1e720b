"""The corpus directory and the ways into it."""
