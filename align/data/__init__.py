"""What the aligner works on: clips, their features and their labels."""
