"""Joint-sequence grapheme-to-phoneme model: n-grams of graphones, or letters with their phones.

All that is stored is the aligned lexicon. A line has a word and, after a tab each, the phones of
each of its letters. The n-grams are counted when the first unlisted word is met.
"""

from collections.abc import Iterable, Sequence
from functools import cache, cached_property

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.textfile import numbered_lines
from ...core.work import group_pairs
from ..language.language import Language
from ..ngrams import BOUNDARY, NGrams
from ..utterance import Pronunciation
from .rules import strip_accents

SILENT_LETTER = "_"
_ORDER = 7
_BEAM = 40
_MAX_STRESSES = 3

AlignedEntry = tuple[str, Sequence[str]]
"""A word and the labels of each letter, or all its labels at once if they could not be aligned."""


class GraphoneModel:
    """A forward and a backward n-gram each give an n-best list, and both rescore the union."""

    def __init__(self, language: Language, entries: Iterable[AlignedEntry]) -> None:
        self.language = language
        self._entries = group_pairs(entries)
        self._cache: dict[str, Pronunciation] = {}

    def listed(self, word: str) -> list[str]:
        return [" ".join(map(_labels, cells)) for cells in self._entries.get(word, ())]

    def pronounce(self, word: str) -> Pronunciation:
        """Return no phones for a word that has a letter which the lexicon lacks."""
        if word not in self._cache:
            self._cache[word] = self._decoder.best(word)
        return self._cache[word]

    @cached_property
    def _decoder(self) -> "_Decoder":
        entries = ((word, cells) for word, forms in self._entries.items() for cells in forms)
        return _Decoder(self.language, [(w, cells) for w, cells in entries if len(w) == len(cells)])


class _Decoder:
    def __init__(self, language: Language, entries: Sequence[AlignedEntry]) -> None:
        table = {("", SILENT_LETTER): BOUNDARY}
        written = [BOUNDARY]
        for word, cells in entries:
            graphones = zip(word, cells, strict=True)
            written += [*(table.setdefault(pair, len(table)) for pair in graphones), BOUNDARY]
        tokens = np.array(written)
        self._phones = [language.parse(_labels(cell)) for _, cell in table]
        self._choices = group_pairs((letter, token) for (letter, _), token in table.items())
        self._forward, self._backward = (
            NGrams.counted(x, len(table), _ORDER) for x in (tokens, tokens[::-1])
        )
        # An n-gram cannot see that a word has just one main stress, so that is counted apart.
        self._stresses = np.array([sum(s.stress == 1 for s in form) for form in self._phones])
        in_words = np.diff(np.cumsum(self._stresses[tokens])[tokens == BOUNDARY])
        counts = np.bincount(np.minimum(in_words, _MAX_STRESSES), minlength=_MAX_STRESSES + 1) + 0.1
        self._stress_scores = np.log(counts / counts.sum())

    def best(self, word: str) -> Pronunciation:
        letters = "".join(c if c in self._choices else strip_accents(c) for c in word)
        letters = "".join(c for c in letters if c in self._choices or c not in "'-")
        if not letters or not set(letters) <= set(self._choices):
            return ()
        proposed = (
            self._beam_search(self._forward, letters),
            self._beam_search(self._backward, letters[::-1]),
        )
        rows = np.unique(np.vstack([proposed[0], proposed[1][:, ::-1]]), axis=0)
        scores = (self._forward.score(rows) + self._backward.score(rows[:, ::-1])) / 2
        scores += self._stress_scores[np.minimum(self._stresses[rows].sum(axis=1), _MAX_STRESSES)]
        totals: dict[Pronunciation, float] = {}
        for row, weight in zip(rows.tolist(), np.exp(scores - scores.max()), strict=True):
            if form := tuple(segment for token in row for segment in self._phones[token]):
                totals[form] = totals.get(form, 0.0) + weight
        return max(totals, key=totals.__getitem__, default=())

    def _beam_search(self, model: NGrams, letters: str) -> Ints:
        """Return the likeliest graphones for the letters, shape (n_kept, n_letters)."""
        rows: Ints = np.zeros((1, 0), np.int64)
        scores: Floats = np.zeros(1)
        states = model.start(1)
        stress_bounds = np.maximum.accumulate(self._stress_scores[::-1])[::-1]
        for letter in letters:
            choices = self._choices[letter]
            parents = np.repeat(np.arange(len(rows)), len(choices))
            tokens = np.tile(choices, len(rows))
            log_probs, states = model.step(states[:, parents], tokens)
            scores = scores[parents] + log_probs
            stresses = self._stresses[rows].sum(axis=1)[parents] + self._stresses[tokens]
            estimates = scores + stress_bounds[np.minimum(stresses, _MAX_STRESSES)]
            kept = np.argsort(-estimates, kind="stable")[:_BEAM]
            rows = np.column_stack([rows[parents[kept]], tokens[kept]])
            scores, states = scores[kept], states[:, kept]
        return rows


@cache
def learned_model(language: Language) -> GraphoneModel:
    lines = numbered_lines(language.data["learned"])
    return GraphoneModel(language, (_parse_aligned(line) for _, line in lines))


def format_aligned(entries: Iterable[AlignedEntry]) -> str:
    return "".join("\t".join([word, *cells]) + "\n" for word, cells in entries)


def check_aligned(line: str, language: Language) -> None:
    """Raises ValueError, with a remedy, unless this is a line of an aligned lexicon."""
    word, cells = _parse_aligned(line)
    if len(cells) not in (1, len(word)) or not language.parse(" ".join(map(_labels, cells))):
        raise ValueError("this line is damaged. Run `voicewright language learn` again.")


def _parse_aligned(line: str) -> AlignedEntry:
    word, *cells = line.split("\t")
    return word, cells


def _labels(cell: str) -> str:
    return "" if cell == SILENT_LETTER else cell
