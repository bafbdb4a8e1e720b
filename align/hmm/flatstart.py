"""Flat start: uniform segmentation of a recording's speech into its phones."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...dsp.frames import space_edges
from ...text.phones import PAUSE
from ...text.utterance import Segment, WrittenWord
from ..data.labels import Labels
from ..lattice.lattice import NO_WORD

_MIN_SILENCE_FRAMES = 30


def speech_frames(is_loud: Bools) -> Bools:
    """Fill the gaps between loud frames that are too short to be pauses."""
    loud = np.flatnonzero(is_loud)
    is_speech = is_loud.copy()
    for gap in np.flatnonzero((np.diff(loud) > 1) & (np.diff(loud) <= _MIN_SILENCE_FRAMES)):
        is_speech[loud[gap] : loud[gap + 1]] = True
    return is_speech


def uniform_labels(words: Sequence[WrittenWord], is_loud: Bools) -> Labels | None:
    """Share the speech evenly among the phones of each word's first form."""
    n_phones = sum(len(word.variants[0]) for word in words)
    is_speech = speech_frames(is_loud)
    return place_labels(words, np.linspace(0, is_speech.sum(), n_phones + 1).round(), is_speech)


def place_labels(
    words: Sequence[WrittenWord], edges: Floats | Ints, is_speech: Bools
) -> Labels | None:
    """Label phones whose ``edges`` count speech frames only, with each silence put back.

    A silence becomes a pause at the nearest word boundary. There are no labels if the speech has
    fewer frames than phones.
    """
    segments = [segment for word in words for segment in word.variants[0]]
    owners = [n for n, word in enumerate(words) for _ in word.variants[0]]
    frames = np.flatnonzero(is_speech)
    if len(frames) < len(segments):
        return None
    at: Ints = np.array(edges, int)
    at[0], at[-1] = 0, len(frames)
    word_starts = np.flatnonzero(np.diff(owners)) + 1
    gaps = np.flatnonzero(np.diff(frames) > 1) + 1
    gaps = gaps[np.argsort(np.diff(frames)[gaps - 1], kind="stable")]
    for gap in gaps if len(word_starts) else ():
        at[word_starts[np.abs(at[word_starts] - gap).argmin()]] = gap
    at = space_edges(at, 1)
    rows = [(Segment(PAUSE), NO_WORD, 0)] if frames[0] else []
    for n, (segment, owner) in enumerate(zip(segments, owners, strict=True)):
        rows.append((segment, owner, frames[at[n]]))
        end = frames[at[n + 1] - 1] + 1
        is_last = n + 1 == len(segments)
        following = len(is_speech) if is_last else frames[at[n + 1]]
        if following > end and (is_last or owners[n + 1] != owner):
            rows.append((Segment(PAUSE), NO_WORD, end))
    found, found_words, starts = zip(*rows, strict=True)
    return Labels(found, np.array(found_words), np.array([*starts, len(is_speech)]))
