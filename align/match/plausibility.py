"""Stopping a source whose words cannot be its speech, by listening to a sample of it."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, median

import numpy as np

from ...core.arrays import Floats
from ...core.audiofile import read_audio
from ...core.errors import InputError
from ...core.files import hash_values
from ...corpus.directory import Corpus
from ...corpus.takes import Take
from ...dsp.frames import HOP_S
from ..data.features import apply_cmvn, extract_features, loud_frames, normalise_audio
from ..data.preparation import lattice_builder
from ..starters import starter_aligner
from .mismatch import mismatch

_SAMPLE_TAKES, _MIN_TAKES = 20, 5
_MIN_SECONDS = 1.0
# In c0. A steady sound is no evidence for any words, or against them.
_MIN_LEVEL_RANGE = 10.0
# Noise or a strange language takes the right words past the first. They still beat other words.
_CLEAR_MISMATCH, _MAX_UNRIVALLED_MISMATCH = 0.72, 0.9
# Chance wins a half. Stopping a source, and blaming a shift, each need clear evidence.
_RIVALS, _MIN_WIN_SHARE, _MIN_SHIFTED_WIN_SHARE = 5, 0.65, 0.8
_SHIFTS = (-1, 1, -2, 2)
_PHONES_PER_S = (5.0, 40.0)


def find_misfit(corpus: Corpus, found: Sequence[tuple[Path, Take]]) -> str | None:
    """Return the likely cause, if most of these takes do not say their texts.

    They come in the order of their list, each with the file that holds it.
    """
    takes, longest_s = [take for _, take in found], corpus.settings.align.long_seconds
    usable = [n for n, take in enumerate(takes) if _MIN_SECONDS <= take.seconds <= longest_s]
    sample = sorted(usable, key=lambda n: hash_values(takes[n].name))[:_SAMPLE_TAKES]
    near = {(n + shift) % len(takes) for n in sample for shift in (0, *_SHIFTS)} & {*usable}
    try:
        builder, words = lattice_builder(corpus), corpus.front_end.words
        lattices = {n: builder.lattice(own) for n in sample if (own := words(takes[n].text))}
    except InputError:
        # A language or a lexicon that is not ready need not stop an ingest.
        return None
    # The parts of one file are read together, as it may have to be decoded whole.
    features = {n: _features(*found[n]) for n in sorted(lattices, key=lambda n: takes[n].audio)}
    features = {n: own for n, own in features.items() if _level_range(own) > _MIN_LEVEL_RANGE}
    if len(features) < _MIN_TAKES:
        return None

    rate = median(
        sum(len(word.variants[0]) for word in words(takes[n].text)) / loud_frames(own).sum() / HOP_S
        for n, own in features.items()
    )
    is_sayable = _PHONES_PER_S[0] < rate < _PHONES_PER_S[1]

    def fits(shift: int) -> bool:
        """Whether the takes say the texts that lie so much further down the list."""
        pairs = [(n, at) for n in features if (at := (n + shift) % len(takes)) in lattices]
        decoder = starter_aligner(
            (lattices[at] for _, at in pairs), builder, corpus.settings.align
        ).decoder
        scores = {n: decoder.model.scores(apply_cmvn(features[n])) for n, _ in pairs}
        own = {n: mismatch(decoder, lattices[at], scores[n]) for n, at in pairs}
        if (typical := median(own.values() or [1.0])) < _CLEAR_MISMATCH:
            return True
        wins = [
            own[n] < mismatch(decoder, lattices[rival], scores[n])
            for k, (n, at) in enumerate(pairs)
            for _, rival in (pairs[k + 1 :] + pairs[:k])[:_RIVALS]
            if takes[rival].text != takes[at].text
        ]
        if not wins:
            return is_sayable and typical < _MAX_UNRIVALLED_MISMATCH
        return fmean(wins) >= (_MIN_SHIFTED_WIN_SHARE if shift else _MIN_WIN_SHARE)

    if fits(0):
        return None
    example = takes[min(features)]
    text, count = Counter(take.text for take in takes).most_common(1)[0]
    if count > len(takes) / 2:
        return f"{count:,} of them have the text `{text[:40]}`, so the wrong column may be read."
    lattices |= {n: builder.lattice(own) for n in near if (own := words(takes[n].text))}
    if shift := next(filter(fits, _SHIFTS), 0):
        side = f"{abs(shift)} {'after' if shift > 0 else 'before'} its own"
        return f"Each says the text that comes {side}, so a line or a file may be missing."
    if not is_sayable:
        return (
            f"The texts are far too {'short' if rate < _PHONES_PER_S[1] else 'long'} for them, as "
            f"is that of {example.id}, so the wrong column, or the wrong times, may be read."
        )
    return (
        f"Listen to {example.id}: the texts may belong to other files, or be a translation, "
        f"the language may not be {corpus.language.code}, or noise may drown the speech."
    )


def _features(path: Path, take: Take) -> Floats:
    audio = read_audio(path, start_s=take.start, seconds=take.seconds, channel=take.channel)
    return extract_features(normalise_audio(audio))


def _level_range(features: Floats) -> float:
    return float(np.ptp(np.percentile(features[:, 0], [5, 95])))
