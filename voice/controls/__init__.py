"""The controls of speech: one table, and a file for the step or steps of each."""
