"""Speech that is given out a few frames at a time, and adapts to its listener on the way."""
