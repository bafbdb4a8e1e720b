"""Feature extraction and the training of voices."""
