"""Two varieties of a language: input switches, and the regions that interpolation pairs."""
