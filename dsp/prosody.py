"""The ways to change a recording's prosody. It imports nothing, as `--help` needs it."""

# The first of each is the default.
RECORDING_RATE_METHODS = ("psola", "wsola")
LIKE_METHODS = ("hnm", "aplp", "prosody")
