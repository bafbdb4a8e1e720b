"""From a phrase's units to its samples."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...dsp.modify import contours
from ...dsp.modify.concatenation import Concatenation, Piece, concatenate
from ...dsp.modify.psola import resynthesise
from ...text.phones import PAUSE, Phone
from .features import LOG_F0, VOICING, half_frames
from .inventory import Inventory, Unit

CONTOURS = {
    "recorded": None,
    "joined": contours.remove_f0_jumps,
    "smoothed": contours.smooth_f0,
    "compressed": contours.compress_f0_range,
    "predicted": contours.remove_f0_jumps,
}
_LEAD_S, _TRAIL_S, _LAST_TRAIL_S = 0.04, 0.06, 0.08
_SPARE_S = 0.04
_CUT_FADE_S = 0.01
_MAX_STRETCH, _MAX_PITCH_FACTOR = 1.6, 1.3
_MAX_HOLD = 4.0


class JoinSettings(NamedTuple):
    """How units become speech; configs/recipes/units.yaml explains each."""

    joins: str
    pitch: str
    durations: str


def render_phrase(
    chosen: Sequence[Unit],
    targets: Floats,
    is_held: Bools,
    asked: Floats,
    joining: JoinSettings,
    rate_hz: int,
) -> Concatenation:
    """Join units whose ``targets`` are traits. The edges are the units' own.

    Those that stand in for a filled pause are held for as long and as low as their targets.
    ``asked`` is a further stretch and pitch factor for each, shape (n_halves, 2).
    """
    spans = np.array([source.units.spans[n] for source, n in chosen], np.int64)
    traits = np.array([source.units.traits[n] for source, n in chosen], float)
    stretches, factors = _modifications(traits, targets, is_held, joining)
    stretches, factors = stretches * asked[:, 0], factors * asked[:, 1]
    continues = np.array([False, *(a.leads_to(b) for a, b in pairwise(chosen))])
    is_alike = np.append(False, (np.diff(stretches) == 0) & (np.diff(factors) == 0))
    firsts = [*np.flatnonzero(~(continues & is_alike)).tolist(), len(chosen)]
    pieces, piece_spans = [], []
    for first, end in pairwise(firsts):
        low, high = _limits(*chosen[first])
        lead_s = _margin_s(*chosen[first], 0)
        trail_s = _margin_s(*chosen[end - 1], 1, end == len(chosen))
        start = max(spans[first, 0] - round(lead_s * rate_hz), low)
        stop = min(spans[end - 1, 1] + round(trail_s * rate_hz), high)
        pieces.append(
            _piece(*chosen[first], start, stop, rate_hz)._replace(
                head_span_s=_span_s(chosen, first, first - 1),
                tail_span_s=_span_s(chosen, end - 1, end),
                stretch=stretches[first],
                pitch_factor=factors[first],
                continues=continues[first],
            )
        )
        piece_spans.append((start, stop))
    if (
        joining == ("crossfade", "recorded", "recorded")
        and not is_held.any()
        and (asked == 1).all()
    ):
        joined = concatenate(pieces, rate_hz)
    else:
        smooths, contour = joining.joins == "smoothed", CONTOURS[joining.pitch]
        joined = resynthesise(pieces, rate_hz, smooths_joins=smooths, contour=contour)
    margins_s = _margin_s(*chosen[0], 0), _margin_s(*chosen[-1], 1, True)
    for margin_s, view in zip(margins_s, (joined.samples, joined.samples[::-1]), strict=True):
        width = min(round(max(margin_s / 2, _CUT_FADE_S) * rate_hz), len(view))
        view[:width] *= np.linspace(0, 1, width)
    return Concatenation(
        joined.samples, np.concatenate(list(_edges(spans, firsts, piece_spans, joined.edges)))
    )


def _modifications(
    recorded: Floats, targets: Floats, is_held: Bools, joining: JoinSettings
) -> tuple[Floats, Floats]:
    """Return each unit's stretch and pitch factor, both within what PSOLA does well."""
    most = np.where(is_held, _MAX_HOLD, _MAX_STRETCH if joining.durations == "predicted" else 1)
    stretches = (half_frames(targets) / half_frames(recorded)).clip(1 / most, most)
    is_moved = (recorded[:, VOICING] > 0) & (targets[:, VOICING] > 0)
    is_moved &= is_held | (joining.pitch == "predicted")
    ratios = np.exp(np.where(is_moved, targets[:, LOG_F0] - recorded[:, LOG_F0], 0))
    return stretches, ratios.clip(1 / _MAX_PITCH_FACTOR, _MAX_PITCH_FACTOR)


def _limits(inventory: Inventory, unit: int) -> tuple[int, int]:
    """Return where the samples of a unit's recording begin and end."""
    number = inventory.units.recordings[unit]
    following = inventory.recordings[number + 1 : number + 2]
    high = following[0].offset if following else len(inventory.samples)
    return inventory.recordings[number].offset, high


def _margin_s(inventory: Inventory, unit: int, side: int, is_last: bool = False) -> float:
    """Where the speaker paused, a word's onset (side 0) or its dying away (side 1) is kept."""
    if unit % 2 != side or inventory.phones[inventory.units.phones[unit, 1]] != PAUSE:
        return 0.0
    return (_LAST_TRAIL_S if is_last else _TRAIL_S) if side else _LEAD_S


def _piece(inventory: Inventory, unit: int, start: int, end: int, rate_hz: int) -> Piece:
    spare = round(_SPARE_S * rate_hz)
    low, high = np.clip([start - spare, end + spare], *_limits(inventory, unit)).tolist()
    # With bounds of a wider type, NumPy would convert all the marks for each search.
    inside = slice(*np.searchsorted(inventory.marks, np.array([low, high], inventory.marks.dtype)))
    samples = inventory.samples[low:high] / 32768
    marks = inventory.marks[inside] - low
    return Piece(samples, marks, inventory.voiced[inside], start - low, end - low)


def _span_s(chosen: Sequence[Unit], own: int, other: int) -> float:
    if not 0 <= other < len(chosen):
        return 0.0
    return smoothing_span_s(chosen[own].phone, chosen[other].phone)


def smoothing_span_s(phone: Phone, across: Phone) -> float:
    """Return how far smoothing may reach into a phone, from its join with the one ``across``."""
    if phone.is_vowel:
        return 0.03 if across.features & {"nasal", "lateral"} and not across.is_vowel else 0.04
    if phone.features & {"nasal", "lateral"}:
        return 0.01
    return 0.05 if "approximant" in phone.features else 0.0


def _edges(
    spans: Ints, firsts: list[int], piece_spans: list[tuple[int, int]], piece_edges: Ints
) -> Iterator[Ints]:
    """Carry the starts of each piece's units, and the last one's end, over to the output."""
    for n, (first, end) in enumerate(pairwise(firsts)):
        at = np.append(spans[first:end, 0], spans[end - 1 : end * (end == len(spans)), 1])
        yield np.rint(np.interp(at, piece_spans[n], piece_edges[n : n + 2])).astype(np.int64)
