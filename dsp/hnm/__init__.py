"""Harmonic plus noise analysis, synthesis and modification (Calzada Defez 2016)."""
