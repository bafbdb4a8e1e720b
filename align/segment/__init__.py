"""Segmenting long recordings into utterances."""
