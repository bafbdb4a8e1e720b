"""What a user asks of speech that adapts to noise."""

from ...core.errors import InputError
from ...core.records import record

# What each mode may change. The first is the default.
MODES = {
    "combined": ("gain", "contrast", "shaping"),
    "equal-power": ("contrast", "shaping"),
    "gain": ("gain",),
    "contrast": ("contrast",),
    "shaping": ("shaping",),
}
DEFAULT_MODE = "combined"
# A recogniser has half the words at about 0.3. Weak consonants keep any voice from a mean of 0.7.
DEFAULT_TARGET = 0.5
MAX_SNR_DB = 60


@record
class Goal:
    """``target`` is the extended SII to hold, and ``motivation`` how far the voice will go.

    The gain never passes ``headroom_db``.
    """

    target: float = DEFAULT_TARGET
    motivation: float = 1.0
    mode: str = DEFAULT_MODE
    low_latency: bool = False
    headroom_db: float = float("inf")

    def __post_init__(self) -> None:
        for name in ("target", "motivation"):
            if not 0 <= getattr(self, name) <= 1:
                raise InputError(
                    f"A {name} of {getattr(self, name):g} is out of range. Give 0 to 1."
                )
        if self.mode not in MODES:
            raise InputError(f"`{self.mode}` is not a mode. Choose from: {', '.join(MODES)}.")


def require_snr(snr_db: float) -> float:
    if not abs(snr_db) <= MAX_SNR_DB:
        raise InputError(
            f"An SNR of {snr_db:g} dB is out of range. Give -{MAX_SNR_DB} to {MAX_SNR_DB}."
        )
    return snr_db
