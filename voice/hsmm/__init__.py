"""The HSMM voice: its model, parameter generation, and the controls that act on states."""
