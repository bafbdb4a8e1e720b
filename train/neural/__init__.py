"""Training a neural voice. Only the modules that need torch import it."""
