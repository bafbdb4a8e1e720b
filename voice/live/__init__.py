"""Speech that is made a few frames at a time, and adapts to its listener on the way."""
