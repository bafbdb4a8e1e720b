"""The source-filter vocoder inside the graph. Its Fourier transforms are matrix products."""

import numpy as np

from ...dsp.frames import HOP_S
from ...dsp.level import ACTIVE_MARGIN_DB
from ...dsp.vocoder.parameters import FrameSpec
from ...dsp.vocoder.sourcefilter import KNOTS, LEAD_HOPS, RESPONSE_HOPS, bases, hop_samples
from ...voice.controls.volume import LEVEL_DB
from .frames import GraphFrames
from .graph import DOUBLE, FLOAT, INT64, Tensor

_LEVEL_PASSES, _LEVEL_HOPS, _MAX_PEAK = 4, 4, 0.98


def vocode(frames: GraphFrames, spec: FrameSpec) -> Tensor:
    """Return what `synthesise_waveform` has at its working rate, shape (n_frames, hop)."""
    graph, hop = frames.cepstra.graph, hop_samples(spec)
    size, (to_amplitudes, to_phases, spread) = RESPONSE_HOPS * hop, bases(spec)
    # Time runs from a frame's centre. Even and odd parts then have half as long a transform each.
    bins = graph.arange(size // 2 + 1)
    turns = bins.column * bins
    angles = (turns - (turns / size).map("Floor") * size) * (2 * np.pi / size)
    cosines, sines = angles.map("Cos"), angles.map("Sin")
    pulses = _pulse_train(frames.log_f0.map("Exp"), hop)
    amplitudes, phases = frames.cepstra @ to_amplitudes, frames.cepstra @ to_phases
    gains, delays, noise_gains = (
        frames.filter_gains.cut(n * KNOTS, (n + 1) * KNOTS, 1) @ spread for n in range(3)
    )
    window = np.cos(np.arange(hop) / hop * np.pi / 2) ** 2
    parts = []
    for source, log_gains, radians in (
        (pulses, amplitudes + gains, phases + delays),
        (graph("RandomNormalLike", pulses), amplitudes + noise_gains, phases),
    ):
        later = source.cut(1) * window
        earlier = graph("Gather", source.cut(0, -1), graph.whole(0, *range(hop - 1, 0, -1)), axis=1)
        earlier = earlier * (window * (np.arange(hop) > 0))
        scale = log_gains.map("Exp")
        real, imaginary = (
            (later + earlier) @ cosines.cut(0, hop),
            (earlier - later) @ sines.cut(0, hop),
        )
        cosine, sine = scale * radians.map("Cos"), scale * radians.map("Sin")
        parts.append((real * cosine - imaginary * sine, real * sine + imaginary * cosine))
    counts = np.r_[1, np.full(size // 2 - 1, 2), 1][:, None] / size
    even, odd = (
        (a + b) @ (waves * counts) for a, b, waves in zip(*parts, (cosines, sines), strict=True)
    )
    lead = (LEAD_HOPS + 1) * hop
    order = [*range(size - lead, size), *range(size - lead)]
    both = graph.join([even - odd, even + odd], 1)
    columns = [n if n <= size // 2 else size // 2 + 1 + size - n for n in order]
    responses = graph("Gather", both, graph.whole(*columns), axis=1)
    hops = [responses.cut(n * hop, (n + 1) * hop, 1) for n in range(RESPONSE_HOPS)]
    shifted = [
        own.ahead(shift, 2) if (shift := LEAD_HOPS + 1 - n) else own for n, own in enumerate(hops)
    ]
    return graph("Sum", *shifted)


def set_level(hops: Tensor) -> Tensor:
    """Bring samples, shape (n_frames, hop), to the usual active level."""
    graph = hops.graph
    powers = graph("ReduceMean", hops * hops, axes=[1], keepdims=0)
    powers = graph("Mean", powers, *(powers.ahead(n) for n in range(1, _LEVEL_HOPS))) + 1e-12
    level = 0 * powers.sum()
    for _ in range(_LEVEL_PASSES):
        is_active = powers > level / 10 ** (ACTIVE_MARGIN_DB / 10)
        level = (powers * is_active).sum() / is_active.sum()
    scaled: Tensor = hops * (10 ** (LEVEL_DB / 10) / level).map("Sqrt")
    return scaled.clip(-_MAX_PEAK, _MAX_PEAK)


def _pulse_train(f0_hz: Tensor, hop: int) -> Tensor:
    """Return `pulse_train` from one hop before the first frame, shape (n_frames + 1, hop)."""
    graph = f0_hz.graph
    padded = graph.join([f0_hz.cut(0, 1), f0_hz, f0_hz.cut(-1)])
    cycles = ((padded.cut(1) + padded.cut(0, -1)) * (HOP_S / 2)).at_least(0.1)
    # Single precision would lose the phase after a few seconds.
    passed = cycles.ahead(-1).cast(DOUBLE).cumsum()
    steps = cycles.column / hop
    turns = (passed - passed.cast(INT64).cast(DOUBLE)).cast(FLOAT).column + steps * np.arange(hop)
    halves = np.pi * (turns - turns.map("Round"))
    halves = halves.map("Abs").at_least(1e-6)
    room = 0.5 / steps - 0.5
    whole = room.map("Floor")
    harmonics = ((2 * whole + 1) * halves).map("Sin") / halves.map("Sin") - 1
    top = 2 * (room - whole) * (room - whole) * (2 * (whole + 1) * halves).map("Cos")
    pulses: Tensor = (harmonics + top) * steps.map("Sqrt")
    return pulses
