"""Moving the rough times of subtitles to where their words are said."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...core.audiofile import AudioError, read_resampled
from ...corpus.layouts.source import Span
from ...dsp.analysis.mfcc import RATE_HZ
from ...dsp.frames import HOP_S
from ..data.features import apply_cmvn, extract_features, loud_frames, normalise_audio
from ..hmm.decoder import Decoder
from ..lattice.lattice import Lattice
from .sentences import add_margins, find_sentences

# Higher than for a book's text, as a subtitle is nearly sure to be said.
_GARBAGE_COST = 6.0
_MAX_STRAY_S = 2.0
_NEIGHBOURS = 7
_MIN_FOUND_SHARE = 0.3


def fit_cues(job: tuple[Path, Sequence[Span], Sequence[Lattice], Decoder]) -> list[Span]:
    """Return the span of each cue of one recording. They come in order of time.

    A cue that is not found, or is found far from where its neighbours put it, moves with them.
    """
    path, cues, lattices, decoder = job
    given = np.array([cue[:2] for cue in cues], float)
    try:
        audio = read_resampled(path, RATE_HZ)
    except AudioError:
        return list(cues)
    features = apply_cmvn(extract_features(normalise_audio(audio)))
    spans = find_sentences(decoder, lattices, features.__getitem__, len(features), _GARBAGE_COST)
    if len(spans) >= _MIN_FOUND_SHARE * len(cues):
        found = np.array([span.sentence for span in spans])
        times_s = HOP_S * np.array([s[1:] for s in add_margins(spans, loud_frames(features))[0]])
        lags_s = (times_s - given[found]).mean(axis=1)
        nearest = np.abs(found - np.arange(len(cues))[:, None]).argsort(axis=1, kind="stable")
        usual_s = np.median(lags_s[nearest[:, :_NEIGHBOURS]], axis=1)
        is_near = np.abs(lags_s - usual_s[found]) <= _MAX_STRAY_S
        given += usual_s[:, None]
        given[found[is_near]] = times_s[is_near]
    return [Span(*times_s) for times_s in given.clip(0, audio.seconds).round(3).tolist()]
