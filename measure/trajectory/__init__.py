"""A test bed in two dimensions for ways of moving from phone to phone (Nicolao 2019)."""
