"""Speech between two voices, by warping their frames onto each other (after Toman 2016)."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats, Ints
from ...dsp.dtw import warping_path
from ...dsp.vocoder.parameters import Frames, FrameSpec, aperiodicity_map, cepstral_map
from ...dsp.vocoder.sourcefilter import knot_map
from ...text.dialect.regions import pair_regions
from ...text.dialect.switches import Switch
from ...text.phones import substitution_cost
from ...text.utterance import Utterance
from ..durations import interpolate_durations
from ..links import Excitation, Track

# The rest of the cepstrum says more about the speaker than about the phone.
_COMPARED_COEFFICIENTS = 13
_PHONE_WEIGHT = 4.0


def interpolate_tracks(
    tracks: Sequence[Track],
    utterances: Sequence[Utterance],
    switches: Sequence[Switch],
    strength: float,
) -> Track:
    """A ``strength`` of 0 is the first. Switches and the order of words flip above one half."""
    if strength in (0, 1):
        return tracks[int(strength)]
    side, spec = int(strength > 0.5), tracks[0].spec
    tracks = tracks[0], _convert(tracks[1], spec)
    pairs, shares, lengths = _pair_frames(tracks, utterances, switches, strength)
    owners = tracks[side].frame_phones[pairs[:, side]]
    # Each phone keeps a whole number of frames, among which its cells are shared out.
    ends = np.cumsum(lengths)
    durations = np.bincount(owners, lengths)
    edges = np.append(0, np.cumsum(np.maximum(np.rint(durations), 1))).astype(np.int64)
    times = np.interp(np.arange(edges[-1]) + 0.5, edges, np.append(0, np.cumsum(durations)))
    cells = np.searchsorted(ends, times).clip(max=len(ends) - 1)
    (a, b), share = pairs[cells].T, shares[cells]

    def mix(first: Floats, second: Floats) -> Floats:
        return np.asarray(((1 - share) * first[a].T + share * second[b].T).T)

    frames, sources = [t.frames for t in tracks], [t.excitation for t in tracks if t.excitation]
    f0_hz = np.exp(mix(*(np.log(own.f0_hz) for own in sources)))
    is_voiced = mix(*(1.0 * (own.f0_hz > 0) for own in frames)) >= 0.5
    blended = Frames(
        mix(*(own.cepstra for own in frames)),
        f0_hz * is_voiced,
        mix(*(own.aperiodicity_db for own in frames)),
    )
    excitation = Excitation(f0_hz, mix(*(own.filter_gains for own in sources)))
    wanted = tracks[side].durations / np.diff(tracks[side].edges)
    return Track(blended, spec, edges, durations * wanted, excitation)


def _pair_frames(
    tracks: Sequence[Track],
    utterances: Sequence[Utterance],
    switches: Sequence[Switch],
    strength: float,
) -> tuple[Ints, Floats, Floats]:
    """Return the cells of the warping paths, in the nearer voice's order.

    Each has its two frames, shape (n_cells, 2), the second one's share, and a length in frames.
    """
    side, owners = int(strength > 0.5), [track.frame_phones for track in tracks]
    first, second = (list(utterance.phones()) for utterance in utterances)
    phone_costs = np.array([[substitution_cost(a, b) for b in second] for a in first])
    envelopes = [track.frames.cepstra[:, :_COMPARED_COEFFICIENTS] for track in tracks]
    envelopes = [own - own.mean(axis=0) for own in envelopes]
    parts: list[tuple[Ints, Floats, Floats]] = []
    for region in pair_regions(utterances[0], utterances[1], switches):
        rows = [np.flatnonzero(np.isin(owners[n], region[n])) for n in (0, 1)]
        if region.is_switch:
            pairs = np.outer(rows[side], np.arange(2) == side)
            parts.append((pairs, np.full(len(pairs), float(side)), np.ones(len(pairs))))
            continue
        a, b = (envelopes[n][rows[n]] for n in (0, 1))
        squares = (a**2).sum(axis=1)[:, None] + (b**2).sum(axis=1) - 2 * a @ b.T
        mismatches = phone_costs[np.ix_(owners[0][rows[0]], owners[1][rows[1]])]
        path = warping_path(np.sqrt(np.maximum(squares, 0)) + _PHONE_WEIGHT * mismatches)
        lengths = interpolate_durations(path, np.ones(len(a)), np.ones(len(b)), strength)
        pairs = np.column_stack([rows[n][path[:, n]] for n in (0, 1)])
        parts.append((pairs, np.full(len(pairs), strength), lengths))
    pairs, shares, lengths = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(pairs[:, side], kind="stable")
    return pairs[order], shares[order], lengths[order]


def _convert(track: Track, spec: FrameSpec) -> Track:
    assert track.excitation
    old, frames, (f0_hz, gains) = track.spec, track.frames, track.excitation
    converted = Frames(
        frames.cepstra @ cepstral_map(old, spec),
        frames.f0_hz,
        frames.aperiodicity_db @ aperiodicity_map(old, spec),
    )
    excitation = Excitation(f0_hz, gains @ knot_map(old, spec))
    return track._replace(frames=converted, spec=spec, excitation=excitation)
