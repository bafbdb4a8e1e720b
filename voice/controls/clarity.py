"""Clear and mumbled speech: the contrast between phones, and then spectral shaping."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.records import record
from ...dsp.modify.shaping import apply_clarity
from ...dsp.modify.warping import move_formants
from ...text.phones import Phone
from ..gv import speech_ramp
from ..links import Sentence, Step, Track
from .request import Request

# Between a man's and a woman's. The warp is smooth, so it needs no more than a vowel's rough place.
_F1_HZ = {"close": 330, "mid": 550, "open": 780}
_F2_HZ = {
    "close": {"front": 2350, "central": 1550, "back": 1100},
    "mid": {"front": 2150, "central": 1550, "back": 1100},
    "open": {"front": 1950, "central": 1550, "back": 1300},
}
_NEUTRAL_HZ = np.array([_F1_HZ["mid"], _F2_HZ["mid"]["central"]])
# At about 1, the two formants of a back vowel would cross.
_EXPANSION = 0.35


@record
class Articulation(Step):
    """Each kind moves its phones from or towards their competitors by the ``amount``.

    That sharpens formants but hardly moves them, so clear vowels are moved outwards here.
    Durations go by ``timing``, which differs only in speech that is already under way.
    """

    amount: float
    timing: float

    def on_frames(self, track: Track, sentence: Sentence) -> Track:
        if self.amount <= 0:
            return track
        contexts, cepstra = sentence.contexts, track.frames.cepstra.copy()
        places_hz = np.array([_formants_hz(phone) for phone in contexts.phones])
        held_hz = places_hz[contexts.column("phone")].repeat(np.diff(track.edges), axis=0)
        offsets_hz = np.apply_along_axis(speech_ramp, 0, held_hz - _NEUTRAL_HZ)
        rows = np.flatnonzero(offsets_hz.any(axis=1))
        if len(rows):
            from_hz = _NEUTRAL_HZ + offsets_hz[rows]
            to_hz = from_hz + _EXPANSION * self.amount * offsets_hz[rows]
            cepstra[rows] = move_formants(cepstra[rows], track.spec, from_hz, to_hz)
        return track._replace(frames=replace(track.frames, cepstra=cepstra))


@record
class Clarity(Step):
    amount: float

    def on_frames(self, track: Track, sentence: Sentence) -> Track:
        if not self.amount:
            return track
        shares = speech_ramp(np.repeat(~sentence.contexts.is_pause(), np.diff(track.edges)))
        return track._replace(frames=apply_clarity(track.frames, track.spec, self.amount, shares))


def _formants_hz(phone: Phone) -> list[float]:
    """What is no steady vowel counts as neutral, and so stays."""
    features = phone.features
    if not phone.is_vowel or features & {"diphthong", "reduced", "rhotic"}:
        return list(_NEUTRAL_HZ)
    height = next(name for name in _F1_HZ if name in features)
    return [_F1_HZ[height], next(hz for name, hz in _F2_HZ[height].items() if name in features)]


def prepare(request: Request) -> Iterator[Step]:
    amount = request["clarity"]
    yield from (Articulation(amount, amount), Clarity(amount))
