"""Alignment by dynamic time warping."""
