"""The rate and the pitch that a user asks for."""

from dataclasses import dataclass

from ..core.errors import InputError

RATES = (0.25, 4)
MAX_SEMITONES = 12
# The first of each is the default.
SPEECH_RATE_METHODS = ("frames", "linear", "variance", "interpolation", "wsola")
RECORDING_RATE_METHODS = ("psola", "wsola")
LIKE_METHODS = ("hnm", "aplp", "prosody")
REDUCTION_METHODS = ("words", "phones")


def require_method(method: str, known: tuple[str, ...]) -> None:
    if method not in known:
        raise InputError(f"`{method}` is not a rate method. Choose from: {', '.join(known)}.")


@dataclass(frozen=True)
class Prosody:
    """A ``rate`` of 2 is twice as fast, and ``semitones`` raise the pitch."""

    rate: float = 1.0
    semitones: float = 0.0

    def __post_init__(self) -> None:
        if not RATES[0] <= self.rate <= RATES[1]:
            raise InputError(
                f"A rate of {self.rate:g} is out of range. "
                f"Give {RATES[0]} to {RATES[1]}, where 2 is twice as fast."
            )
        if not abs(self.semitones) <= MAX_SEMITONES:
            raise InputError(
                f"A pitch of {self.semitones:g} is out of range. "
                f"Give -{MAX_SEMITONES} to {MAX_SEMITONES} semitones."
            )

    @property
    def stretch(self) -> float:
        return 1 / self.rate

    @property
    def pitch_factor(self) -> float:
        return float(2 ** (self.semitones / 12))
