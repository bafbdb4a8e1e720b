"""Training examples: the full-context labels and phone boundaries of aligned utterances."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.arrays import Ints
from ...core.edits import align_sequences, transfer_boundaries
from ...core.files import hash_values
from ...corpus.takes import Take, plain_letters
from ...corpus.textgrid import Alignment, Interval, read_alignment
from ...dsp.frames import HOP_S
from ...text.diction import READ
from ...text.frontend import FrontEnd
from ...text.g2p.lexicon import word_key
from ...text.labels.context import (
    FILLED_PAUSE,
    SPONTANEOUS,
    Contexts,
    concatenate_contexts,
    extract_contexts,
)
from ...text.phones import substitution_cost
from ...text.reduction import phone_symbols, weak_variants
from ...text.utterance import Pronunciation, Segment, WrittenWord
from .labels import AlignedLabels, StoredLabels

# A shorter silence is a closure or a glottal stop, not the end of a phrase.
_MIN_PAUSE_FRAMES = 12
_MIN_EDGE_PAUSE_FRAMES = 5


class UtteranceFiles(NamedTuple):
    """``origin`` goes before the name of another corpus's take."""

    take: Take
    alignment: Path
    features: Path
    origin: str = ""

    @property
    def name(self) -> str:
        return self.origin + self.take.name


@dataclass(frozen=True, slots=True)
class Example:
    """``source`` is its labels, or where they are stored. ``n_frames`` is where they end.

    In an average voice, the examples of a ``group`` count as one speaker's.
    """

    name: str
    features: Path
    source: AlignedLabels | StoredLabels
    n_frames: int
    is_spontaneous: bool = False
    group: int = 0

    @property
    def labels(self) -> AlignedLabels:
        return self.source.load() if isinstance(self.source, StoredLabels) else self.source

    @property
    def contexts(self) -> Contexts:
        return self.labels.contexts

    @property
    def edges(self) -> Ints:
        return self.labels.edges

    @property
    def n_filled_pauses(self) -> int:
        is_first = self.contexts.column("phones_before_in_word") == 0
        return int(np.sum(is_first & (self.contexts.column(FILLED_PAUSE) == 1)))


def is_held_out(take: Take, percent: float) -> bool:
    """The words alone decide, so that a retake of a held-out sentence is held out too."""
    return int(hash_values(plain_letters(take.text))[:8], 16) / 16**8 < percent / 100


def read_examples(job: tuple[Sequence[UtteranceFiles], FrontEnd, bool]) -> list[Example]:
    """The job's last item asks for the phones as spoken, instead of the nearest lexicon form."""
    batch, front_end, as_spoken = job
    return [_read_example(files, front_end, as_spoken) for files in batch]


def _read_example(files: UtteranceFiles, front_end: FrontEnd, as_spoken: bool) -> Example:
    alignment = replace(read_alignment(files.alignment), seconds=files.take.seconds)
    style = SPONTANEOUS if files.take.is_spontaneous else READ
    marking = front_end.with_diction(replace(front_end.diction, style=style))
    labels = label_alignment(alignment, files.take.text, marking, as_spoken)
    n_frames = int(labels.edges[-1])
    return Example(files.name, files.features, labels, n_frames, files.take.is_spontaneous)


def label_alignment(
    alignment: Alignment, text: str, front_end: FrontEnd, as_spoken: bool
) -> AlignedLabels:
    labelled, language = list(_phones_by_word(alignment)), front_end.language
    words = _match_words([label for label, _ in labelled], front_end.words(text))
    pronunciations, forms, pauses, symbols = [], [], [], []
    edges: list[int] = []
    last_end = 0
    for word, (_, phones) in zip(words, labelled, strict=True):
        said = tuple(language.segment(phone.label) for phone in phones)
        times = np.rint(np.array([*(p.start_s for p in phones), phones[-1].end_s]) / HOP_S)
        distance = partial(_edit_distance, said)
        nearest = min(word.variants or [said], key=distance)
        if len(word.variants) > 1:
            forms.append((word.text, language.labels(nearest)))
        weak = weak_variants(word, front_end.diction.weak_forms, language)
        reduced = min([nearest, *weak], key=distance) if weak else nearest
        symbols += phone_symbols(reduced, language)
        pronunciations.append(said if as_spoken else nearest)
        boundaries = transfer_boundaries(said, times, pronunciations[-1], _segment_cost).tolist()
        shortest = _MIN_PAUSE_FRAMES if edges else _MIN_EDGE_PAUSE_FRAMES
        pauses.append(boundaries[0] - last_end >= shortest)
        edges += [last_end, *boundaries[1 - pauses[-1] : -1]]
        last_end = boundaries[-1]
    n_frames = int(alignment.seconds / HOP_S)
    pauses.append(n_frames - last_end >= _MIN_EDGE_PAUSE_FRAMES)
    edges += [last_end, n_frames] if pauses[-1] else [last_end]
    contexts = extract_contexts([front_end.assemble(words, pronunciations, pauses)])
    inside = np.minimum(edges, n_frames)
    texts = tuple((word.text, word.end) for word in words)
    return AlignedLabels(contexts, inside, tuple(forms), texts, tuple(symbols))


def _phones_by_word(alignment: Alignment) -> Iterator[tuple[str, list[Interval]]]:
    """Give each phone to the nearest word, as a correction may have moved only one tier."""
    borders = [(a.end_s + b.start_s) / 2 for a, b in pairwise(alignment.words)]
    owners = np.searchsorted(borders, [(p.start_s + p.end_s) / 2 for p in alignment.phones])
    for word in np.unique(owners):
        phones = [alignment.phones[n] for n in np.flatnonzero(owners == word)]
        yield alignment.words[word].label, phones


def _match_words(labels: Sequence[str], written: Sequence[WrittenWord]) -> list[WrittenWord]:
    """Find each label's word class, variants and punctuation in the transcript."""
    keys = [word_key(label) for label in labels]
    words = []
    for i, j in align_sequences(keys, [word.text for word in written]):
        if i is not None and j is not None and keys[i] == written[j].text:
            words.append(written[j])
        elif i is not None:
            words.append(WrittenWord(keys[i], (), end="" if j is None else written[j].end))
    return [*words[:-1], replace(words[-1], end=words[-1].end or ".")]


def _segment_cost(first: Segment, second: Segment) -> float:
    return substitution_cost(first.phone, second.phone) + 0.01 * (first.stress != second.stress)


def _edit_distance(said: Pronunciation, form: Pronunciation) -> float:
    return sum(
        1.0 if i is None or j is None else _segment_cost(said[i], form[j])
        for i, j in align_sequences(said, form, _segment_cost)
    )


def join_contexts(examples: Sequence[Example]) -> Contexts:
    return concatenate_contexts([example.contexts for example in examples])


def count_minutes(examples: Sequence[Example]) -> float:
    return sum(example.n_frames for example in examples) * HOP_S / 60


def sample_evenly(examples: Sequence[Example], minutes: float) -> list[Example]:
    """Choose about so many minutes, evenly."""
    count = min(int(len(examples) * minutes / count_minutes(examples)) + 1, len(examples))
    return [examples[n * len(examples) // count] for n in range(count)]
