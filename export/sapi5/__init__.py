"""A voice as an engine of SAPI5, by which Windows's screen readers and communication aids speak."""
