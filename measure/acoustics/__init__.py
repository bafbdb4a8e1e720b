"""The acoustic analyses of Nicolao (2019), for any recordings and their TextGrids."""
