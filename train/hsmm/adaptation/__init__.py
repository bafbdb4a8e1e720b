"""Speaker adaptation, speaker-adaptive training, and state mapping between varieties."""
