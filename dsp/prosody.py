"""The rate and the pitch that a recording is to be given."""

from dataclasses import dataclass

# The first of each is the default.
RECORDING_RATE_METHODS = ("psola", "wsola")
LIKE_METHODS = ("hnm", "aplp", "prosody")


@dataclass(frozen=True)
class Prosody:
    """A ``rate`` of 2 is twice as fast, and ``semitones`` raise the pitch."""

    rate: float = 1.0
    semitones: float = 0.0

    @property
    def stretch(self) -> float:
        return 1 / self.rate

    @property
    def pitch_factor(self) -> float:
        return float(2 ** (self.semitones / 12))
