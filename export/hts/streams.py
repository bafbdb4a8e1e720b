"""A voice's Gaussians, changed so that hts_engine does with them what we would.

The engine knows nothing of our global variance, level, aperiodicity or lengths of pauses. All of
them go into the leaves, and pauses get a branch of their own.
"""

from collections.abc import Mapping

import numpy as np

from ...core.arrays import Floats
from ...dsp.vocoder.parameters import (
    LOWEST_APERIODICITY_DB,
    MAX_VOICED_APERIODICITY_DB,
    FrameSpec,
    aperiodicity_weights,
)
from ...text.labels.context import ABSENT, FIELDS, Contexts
from ...text.labels.questions import Question, answer_questions
from ...text.phones import PAUSE
from ...voice.durations import limit_pauses
from ...voice.gv import GlobalVariance
from ...voice.hsmm.durations import fit_state_durations
from ...voice.hsmm.model import APERIODICITY, DURATION, PITCH, SPECTRUM, Gaussians
from ...voice.hsmm.voice import HsmmVoice
from ...voice.hts.voice import FULL_SCALE
from .trees import Node, Split, nest_tree

_IS_PAUSE = Question("phone", "is", PAUSE.ipa)
# A pause lies before the first phrase, or after the last, or between two.
_IS_FIRST, _IS_LAST = (Question(f"phrases_{side}", "<=", 0) for side in ("before", "after"))
ADDED_QUESTIONS = (_IS_PAUSE, _IS_FIRST, _IS_LAST)
_FILTER_S, _FILTER_BINS = 0.002, 257


def engine_trees(voice: HsmmVoice, gain_db: float) -> dict[str, list[Node]]:
    """Return each stream's trees, set after set."""
    model = voice.model
    spectrum, pitch, lasting = (model.gaussians[name] for name in (SPECTRUM, PITCH, DURATION))
    own = [question for question in model.questions if question.field == "phone"]
    pause = Contexts((PAUSE,), np.where(np.array([FIELDS]) == "phone", 0, ABSENT))
    in_pauses = dict(zip(own, answer_questions(own, pause)[0].tolist(), strict=True))

    def trees(stream: str, rows: Floats, settled: Mapping[Question, bool]) -> list[Node]:
        found = model.trees[stream]
        return [
            nest_tree(found, n, model.questions, rows, settled) for n in range(len(found.roots))
        ]

    def split(question: Question, no: list[Node], yes: list[Node]) -> list[Node]:
        return [Split(question, *pair) for pair in zip(no, yes, strict=True)]

    unchanged = GlobalVariance(voice.gv.centre, np.ones(voice.spec.coefficients))
    first, inner, last = (trees(DURATION, rows, in_pauses) for rows in _pause_durations(lasting))
    return {
        DURATION: split(
            _IS_PAUSE,
            trees(DURATION, np.hstack([lasting.means, lasting.variances]), {_IS_PAUSE: False}),
            split(_IS_FIRST, split(_IS_LAST, inner, last), first),
        ),
        SPECTRUM: split(
            _IS_PAUSE,
            trees(SPECTRUM, _cepstra(spectrum, voice.gv, gain_db), {_IS_PAUSE: False}),
            trees(SPECTRUM, _cepstra(spectrum, unchanged, gain_db), in_pauses),
        ),
        PITCH: trees(PITCH, np.column_stack([pitch.means, pitch.variances, pitch.weights]), {}),
        APERIODICITY: trees(APERIODICITY, _filters(model.gaussians[APERIODICITY], voice.spec), {}),
    }


def pulse_filters(aperiodicity_db: Floats, spec: FrameSpec) -> Floats:
    """Turn bands, shape (n, n_bands), into filters of linear phase, shape (n, n_taps).

    The engine passes pulses through the filter and noise through the rest, so the two add up to 1
    in amplitude, where ours do in power. Their ratio is kept.
    """
    knots_db = np.pad(
        np.minimum(aperiodicity_db, MAX_VOICED_APERIODICITY_DB),
        ((0, 0), (1, 1)),
        constant_values=(LOWEST_APERIODICITY_DB, 0),
    )
    bins_hz = np.linspace(0, spec.rate_hz / 2, _FILTER_BINS)
    noise = 10 ** (knots_db @ aperiodicity_weights(spec, bins_hz) / 20)
    pulse, reach = np.sqrt(1 - noise**2), filter_taps(spec) // 2
    return np.fft.irfft(pulse / (pulse + noise))[:, np.arange(-reach, reach + 1)]


def filter_taps(spec: FrameSpec) -> int:
    return round(_FILTER_S * spec.rate_hz) | 1


def _filters(bands: Gaussians, spec: FrameSpec) -> Floats:
    taps = pulse_filters(bands.means[:, : spec.bands], spec)
    return np.hstack([taps, np.ones_like(taps)])


def _cepstra(spectrum: Gaussians, gv: GlobalVariance, gain_db: float) -> Floats:
    """Generation is linear, so global variance on the means widens what is made of them."""
    n_coefficients = len(gv.gains)
    means = spectrum.means * np.tile(gv.gains, 3)
    means[:, :n_coefficients] += (1 - gv.gains) * gv.centre
    means[:, 0] += np.log(FULL_SCALE * 10 ** (gain_db / 20))
    return np.hstack([means, spectrum.variances])


def _pause_durations(lasting: Gaussians) -> list[Floats]:
    """Return every leaf as a leading pause, an inner one and a trailing one."""
    natural = np.pad(lasting.means.sum(axis=1), 1)
    spoken = limit_pauses(natural, np.ones(len(natural), bool))
    lengths = np.broadcast_arrays(spoken[0], spoken[1:-1], spoken[-1])
    return [np.hstack([fit_state_durations(lasting, own), lasting.variances]) for own in lengths]
