"""Speech, timings and voices as the files that other programs read."""
