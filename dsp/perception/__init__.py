"""Speech in noise: maskers, auditory models and intelligibility indices."""
