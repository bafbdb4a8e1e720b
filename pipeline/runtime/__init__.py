"""What stages run on: the lock file, the corpus's mutex, and the workers."""
