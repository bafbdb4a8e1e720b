"""Pronunciation lattices: variants, phonological rules and their priors."""
