"""Building a unit-selection voice."""
