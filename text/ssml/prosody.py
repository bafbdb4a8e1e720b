"""SSML's prosody, emphasis, break and mark elements, and their attribute values."""

import math
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

_NUMBER = r"(?:\d+\.?\d*|\.\d+)"
_RATES = {"x-slow": 0.5, "slow": 0.75, "medium": 1.0, "fast": 1.4, "x-fast": 2.0, "default": 1.0}
_SEMITONES = {"x-low": -5.0, "low": -2.5, "medium": 0.0, "high": 2.5, "x-high": 5.0, "default": 0.0}
_GAINS_DB = {
    "silent": -math.inf, "x-soft": -12.0, "soft": -6.0, "medium": 0.0, "loud": 4.0, "x-loud": 8.0,
    "default": 0.0,
}  # fmt: skip
_EMPHASES = {"reduced": -0.6, "none": 0.0, "moderate": 1.0, "strong": 1.75}
BREAKS_S = {"none": 0.0, "x-weak": 0.1, "weak": 0.2, "medium": 0.4, "strong": 0.7, "x-strong": 1.2}
_MAX_BREAK_S = 60


class ProsodyMarkup(NamedTuple):
    """Each applies on top of the controls. An ``emphasis`` of 1 is moderate."""

    rate: float = 1.0
    semitones: float = 0.0
    gain_db: float = 0.0
    emphasis: float = 0.0


class Break(NamedTuple):
    """One that ``is_timed`` lasts as long at any rate. One that ``is_implied`` yields to others."""

    seconds: float
    is_timed: bool = False
    is_implied: bool = False


class Mark(NamedTuple):
    """``start`` is its place in the document. One that ``follows_word`` goes with that word."""

    name: str
    start: int
    follows_word: bool = False


def apply_prosody(
    outer: ProsodyMarkup, attributes: Mapping[str, str], usual_hz: Callable[[], float]
) -> ProsodyMarkup:
    """A value with a sign changes the outer one. Raises ValueError with a remedy."""
    rate, semitones, gain_db, emphasis = outer
    if (value := attributes.get("rate")) is not None:
        rate = _RATES.get(value) or (rate if value[:1] in "+-" else 1) * _parse_rate(value)
    # A contour is followed in its mean alone.
    targets = re.findall(r"\([^,()]*,\s*([^()\s]+)\s*\)", attributes.get("contour", ""))
    if values := targets or [attributes[key] for key in attributes.keys() & {"pitch"}]:
        semitones = sum(_apply_pitch(own, semitones, usual_hz) for own in values) / len(values)
    if (value := attributes.get("volume")) is not None:
        gain_db = _GAINS_DB[value] if value in _GAINS_DB else gain_db + _parse_volume(value)
    return ProsodyMarkup(rate, semitones, gain_db, emphasis)


def apply_emphasis(outer: ProsodyMarkup, attributes: Mapping[str, str]) -> ProsodyMarkup:
    """Raises ValueError with a remedy."""
    level = attributes.get("level", "moderate")
    return outer._replace(emphasis=_look_up("level", level, _EMPHASES))


def parse_break(attributes: Mapping[str, str]) -> Break:
    """Raises ValueError with a remedy."""
    usual_s = _look_up("strength", attributes.get("strength", "medium"), BREAKS_S)
    if (time := attributes.get("time")) is None:
        return Break(usual_s)
    parts = re.fullmatch(rf"\+?({_NUMBER}) ?(m?s)", time)
    if not parts or (seconds := float(parts[1]) / (1000 if parts[2] == "ms" else 1)) > _MAX_BREAK_S:
        raise ValueError(f"`{time}` is no time. Write it as 250ms or 1.5s, up to {_MAX_BREAK_S}s.")
    return Break(seconds, is_timed=True)


def _look_up(attribute: str, name: str, values: Mapping[str, float]) -> float:
    if name not in values:
        raise ValueError(f"`{name}` is no {attribute}. Choose from: {', '.join(values)}.")
    return values[name]


def _parse_percent(value: str) -> float:
    """Read 120% or +20%. Anything else is NaN."""
    parts = re.fullmatch(rf"([-+]?){_NUMBER}%", value)
    return float(value[:-1]) / 100 + bool(parts[1]) if parts else math.nan


def _parse_amount(value: str, unit: str) -> float:
    parts = re.fullmatch(rf"([-+]?{_NUMBER}) ?{unit}", value, re.IGNORECASE)
    return float(parts[1]) if parts else math.nan


def _parse_rate(value: str) -> float:
    rate = float(value) if re.fullmatch(_NUMBER, value) else _parse_percent(value)
    if math.isnan(rate):
        raise ValueError(f"`{value}` is no rate. Give 20% to 400%, or one of: {', '.join(_RATES)}.")
    return min(max(rate, 0.2), 4)


def _apply_pitch(value: str, outer: float, usual_hz: Callable[[], float]) -> float:
    """Return the semitones from the voice's usual pitch."""
    if value in _SEMITONES:
        return _SEMITONES[value]
    # SSML has no absolute percentages of pitch, and documents leave the plus sign out.
    is_signed = value.startswith(("+", "-"))
    factor = _parse_percent(value if is_signed else f"+{value}")
    if not math.isnan(hz := _parse_amount(value, "Hz")):
        factor = is_signed + hz / (usual_hz() * 2 ** (outer / 12))
    change = _parse_amount(value, "st") if math.isnan(factor) else 12 * math.log2(max(factor, 0.1))
    if math.isnan(change):
        raise ValueError(
            f"`{value}` is no pitch. Write it as +2st, -10% or 180Hz, or give one of: "
            f"{', '.join(_SEMITONES)}."
        )
    return min(max(outer + change, -12), 12)


def _parse_volume(value: str) -> float:
    # SSML 1.0 counts amplitude from 0 to 100, which is the usual one.
    factor = _parse_percent(f"{value}%" if re.fullmatch(rf"[-+]?{_NUMBER}", value) else value)
    if factor == 0:
        return -math.inf
    gain_db = 20 * math.log10(factor) if factor > 0 else _parse_amount(value, "dB")
    if math.isnan(gain_db):
        raise ValueError(
            f"`{value}` is no volume. Write it as -6dB, up to +20dB, or give one of: "
            f"{', '.join(_GAINS_DB)}."
        )
    return min(gain_db, 20)
