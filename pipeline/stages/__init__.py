"""The stages. Each is a function of its inputs' content, and is rerun only if stale."""
