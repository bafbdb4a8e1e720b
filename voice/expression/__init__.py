"""Vocal effort and styles (Calzada Defez 2016), for voices and for recordings."""
