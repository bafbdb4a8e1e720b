"""Objective scores against held-out recordings: MCD, and errors of F0, voicing and duration."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..core.arrays import Floats
from ..corpus.textgrid import read_alignment
from ..dsp.cepstrum import distortion_db
from ..dsp.dtw import euclidean_costs, warping_path
from ..dsp.frames import HOP_S
from ..dsp.pitch.tracking import speaker_range, track_pitch
from ..dsp.vocoder.parameters import Frames, FrameSpec, aperiodicity_map, cepstral_map
from ..dsp.vocoder.world import analyse
from ..train.data.examples import Example, UtteranceFiles
from ..train.data.features import read_features
from ..voice.protocol import AcousticModel, AnyVoice
from ..voice.synthesis import output

SCORE_NAMES = {
    "held_out": "Held-out utterances",
    "mcd_db": "Mel-cepstral distortion, dB",
    "f0_cents": "F0 error, cents RMS",
    "voicing_percent": "Voicing errors, % of frames",
    "duration_ms": "Phone duration error, ms RMS",
    "word_errors_percent": "Word errors, %",
    "opinion": "Predicted opinion, 1 to 5",
}
_SHAPE_CEPSTRA = 25
# A resampler's filter shapes the top of the band. With that, and with the finer cepstra, one
# recording at two rates is 3 dB from itself.
_FLAT_BAND = 0.9


def common_spec(specs: Iterable[FrameSpec]) -> FrameSpec:
    """Return the band and the detail that all of these have, in which they can be compared."""
    specs = list(specs)
    narrowest = min(specs, key=lambda spec: spec.rate_hz)
    shared = replace(narrowest, coefficients=min(spec.coefficients for spec in specs))
    if all(spec.rate_hz == shared.rate_hz for spec in specs):
        return shared
    coefficients = min(shared.coefficients, _SHAPE_CEPSTRA)
    return replace(shared, rate_hz=round(_FLAT_BAND * shared.rate_hz), coefficients=coefficients)


def _convert(frames: Frames, old: FrameSpec, new: FrameSpec | None) -> Frames:
    if new is None or new == old:
        return frames
    cepstra = frames.cepstra @ cepstral_map(old, new)
    return Frames(cepstra, frames.f0_hz, frames.aperiodicity_db @ aperiodicity_map(old, new))


def generate_aligned_frames(
    voice: AcousticModel, examples: Sequence[Example], spec: FrameSpec | None = None
) -> tuple[Frames, Frames]:
    """Return the recorded frames and the voice's, without pauses, in ``spec`` if that is given.

    The voice is given each phone's recorded length, so that frames pair up.
    """
    recorded, generated = [], []
    for example in examples:
        lengths = np.diff(example.edges)
        speech = np.flatnonzero(np.repeat(~example.contexts.is_pause(), lengths))
        recorded.append(_convert(*read_features(example.features), spec)[speech])
        generated.append(
            _convert(voice.frames(example.contexts, lengths), voice.spec, spec)[speech]
        )
    return Frames.joined(recorded), Frames.joined(generated)


def score_generated_frames(
    voice: AcousticModel, examples: Sequence[Example], spec: FrameSpec | None = None
) -> dict[str, float | None]:
    if not examples:
        return {}
    duration_errors = [
        (voice.phone_frames(e.contexts) - np.diff(e.edges))[~e.contexts.is_pause()]
        for e in examples
    ]
    duration_ms = _rms(1000 * HOP_S * np.concatenate(duration_errors))
    pair = generate_aligned_frames(voice, examples, spec)
    return compare_frames(*pair) | {"duration_ms": duration_ms}


def score_synthesised_speech(
    voice: AnyVoice, recordings: Sequence[UtteranceFiles], spec: FrameSpec | None = None
) -> dict[str, float | None]:
    """Score a voice that makes no frames, by warping its analysed speech onto each recording."""
    pairs = []
    for take, alignment, features, _ in recordings:
        recorded = _convert(*read_features(features), spec)
        samples = output.speak(voice, take.text)
        f0_hz = track_pitch(samples, voice.spec.rate_hz, speaker_range(recorded.f0_hz))
        spoken = _convert(analyse(samples, f0_hz, voice.spec), voice.spec, spec)
        shapes = (frames.cepstra[:, 1:_SHAPE_CEPSTRA] for frames in (recorded, spoken))
        path = warping_path(euclidean_costs(*shapes))
        spans = [
            (round(a / HOP_S), round(b / HOP_S)) for a, b, _ in read_alignment(alignment).phones
        ]
        speech = np.concatenate([np.arange(*span) for span in spans])
        steps = path[np.searchsorted(path[:, 0], speech).clip(max=len(path) - 1)]
        pairs.append((recorded[steps[:, 0]], spoken[steps[:, 1]]))
    return compare_frames(*map(Frames.joined, zip(*pairs, strict=True))) if pairs else {}


def compare_frames(reference: Frames, test: Frames) -> dict[str, float | None]:
    """There is no F0 error if no frame is voiced in both."""
    both = (reference.f0_hz > 0) & (test.f0_hz > 0)
    differs = (reference.f0_hz > 0) != (test.f0_hz > 0)
    return {
        "mcd_db": round(float(distortion_db(reference.cepstra, test.cepstra).mean()), 2),
        "f0_cents": _rms(1200 * np.log2(test.f0_hz[both] / reference.f0_hz[both])),
        "voicing_percent": round(100 * float(differs.mean()), 2),
    }


def _rms(errors: Floats) -> float | None:
    return round(float(np.sqrt(np.mean(np.square(errors)))), 1) if len(errors) else None
