"""Aligning a lexicon's letters to its phones by EM, and the graphone model's held-out accuracy."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from ...core.arrays import Floats, Ints, compiled
from ...core.edits import count_edits
from ...core.files import hash_values
from ...core.progress import SILENT, Progress
from ..language.language import Language
from ..phones import Phone
from ..utterance import Pronunciation, Segment
from .graphones import SILENT_LETTER, AlignedEntry, GraphoneModel
from .lexicon import Entries

_EM_ITERATIONS = 8
_HELD_OUT_SHARE = 0.1
_MAX_HELD_OUT = 2000
_FLOOR = 1e-9
# At first a letter is taken to have one phone, with this much less weight for each more or fewer.
_INITIAL_WEIGHT = 0.1


@dataclass(frozen=True)
class Accuracy:
    """Percentages over held-out words. Any of a word's variants counts as right."""

    words: int
    held_out: int
    word_accuracy: float
    phone_accuracy: float
    word_accuracy_without_stress: float
    phone_accuracy_without_stress: float


def held_out_accuracy(
    language: Language, entries: Entries, progress: Progress = SILENT, limit: int = _MAX_HELD_OUT
) -> Accuracy:
    """Learn without a tenth of the words, or ``limit`` of them, and then pronounce those."""
    words = sorted(entries, key=hash_values)
    n_held = min(max(round(_HELD_OUT_SHARE * len(words)), 1), limit)
    training = {word: entries[word] for word in words[n_held:]}
    model = GraphoneModel(language, align_lexicon(language, training))
    totals = np.zeros((2, 3))
    for word in progress.track(words[:n_held], label="test", total=n_held):
        forms = [model.pronounce(word), *map(language.parse, entries[word])]
        labelled = [[language.label(segment) for segment in form] for form in forms]
        bare = [[language.label(Segment(s.phone)) for s in form] for form in forms]
        for total, (guess, *right) in zip(totals, (labelled, bare), strict=True):
            errors, length = min((sum(count_edits(form, guess)), len(form)) for form in right)
            total += errors == 0, errors, length
    percents = (
        round(100 * float(share), 1)
        for n_right, errors, length in totals
        for share in (n_right / n_held, 1 - errors / length)
    )
    return Accuracy(len(words), n_held, *percents)


def align_lexicon(language: Language, entries: Entries) -> list[AlignedEntry]:
    """Align phones to letters by expectation-maximisation of P(phones | letter)."""
    pairs = [(word, language.parse(form)) for word in sorted(entries) for form in entries[word]]
    # An alphabet needs two phones for a letter, as for x. A syllabary needs more.
    ratios = [len(form) / len(word) for word, form in pairs]
    max_phones = max(2, int(np.ceil(np.percentile(ratios, 95))))
    letter_table: dict[str, int] = {}
    chunk_table: dict[tuple[Phone, ...], int] = {(): 0}
    letters = np.array([letter_table.setdefault(c, len(letter_table)) for w, _ in pairs for c in w])
    chunks = np.array(
        [
            chunk_table.setdefault(phones[start : start + length], len(chunk_table))
            for phones in (tuple(segment.phone for segment in form) for _, form in pairs)
            for start in range(len(phones))
            for length in range(max_phones + 1)
        ]
    ).reshape(-1, max_phones + 1)
    edges = np.cumsum([(0, 0), *((len(word), len(form)) for word, form in pairs)], axis=0)
    initial = _INITIAL_WEIGHT ** np.abs(np.array(list(map(len, chunk_table))) - 1.0)
    probs = np.tile(initial, (len(letter_table), 1))
    for _ in range(_EM_ITERATIONS):
        counts = _expected_counts(letters, chunks, edges, probs) + _FLOOR
        probs = counts / counts.sum(axis=1, keepdims=True)
    lengths = _viterbi_lengths(letters, chunks, edges, np.log(probs)).tolist()
    return [
        (word, _cells(language, form, lengths[start : start + len(word)]))
        for (word, form), start in zip(pairs, edges[:-1, 0].tolist(), strict=True)
    ]


def _cells(language: Language, form: Pronunciation, lengths: Sequence[int]) -> list[str]:
    if sum(lengths) != len(form):
        return [language.labels(form)]
    ends = zip(lengths, accumulate(lengths), strict=True)
    return [language.labels(form[end - length : end]) or SILENT_LETTER for length, end in ends]


@compiled
def _expected_counts(letters: Ints, chunks: Ints, edges: Ints, probs: Floats) -> Floats:
    """Run forward-backward on every word, and return counts shaped as ``probs``.

    ``chunks[j, k]`` numbers the k phones from phone j on, and ``probs`` has shape (n_letters,
    n_chunks). ``edges``, shape (n_words + 1, 2), is each word's first letter and first phone.
    """
    counts = np.zeros_like(probs)
    for w in range(len(edges) - 1):
        word, spans = letters[edges[w, 0] : edges[w + 1, 0]], chunks[edges[w, 1] : edges[w + 1, 1]]
        n, m = len(word), len(spans)
        alpha, beta = np.zeros((n + 1, m + 1)), np.zeros((n + 1, m + 1))
        alpha[0, 0] = beta[n, m] = 1.0
        for i in range(n):
            for j in range(m + 1):
                for k in range(min(chunks.shape[1], m - j + 1)):
                    alpha[i + 1, j + k] += alpha[i, j] * probs[word[i], spans[j, k] if k else 0]
        if alpha[n, m] < 1e-300:
            continue
        for i in range(n - 1, -1, -1):
            for j in range(m + 1):
                for k in range(min(chunks.shape[1], m - j + 1)):
                    chunk = spans[j, k] if k else 0
                    onward = probs[word[i], chunk] * beta[i + 1, j + k]
                    beta[i, j] += onward
                    counts[word[i], chunk] += alpha[i, j] * onward / alpha[n, m]
    return counts


@compiled
def _viterbi_lengths(letters: Ints, chunks: Ints, edges: Ints, scores: Floats) -> Ints:
    """Return each letter's number of phones, shape (n_letters,); 0s if its word has too many."""
    lengths = np.zeros(len(letters), np.int64)
    for w in range(len(edges) - 1):
        word, spans = letters[edges[w, 0] : edges[w + 1, 0]], chunks[edges[w, 1] : edges[w + 1, 1]]
        n, m = len(word), len(spans)
        best, backpointers = np.full((n + 1, m + 1), -np.inf), np.zeros((n + 1, m + 1), np.int64)
        best[0, 0] = 0.0
        for i in range(n):
            for j in range(m + 1):
                for k in range(min(chunks.shape[1], m - j + 1)):
                    score = best[i, j] + scores[word[i], spans[j, k] if k else 0]
                    # The margin settles every tie, as in a doubled letter, the same way.
                    if score > best[i + 1, j + k] + 1e-6:
                        best[i + 1, j + k], backpointers[i + 1, j + k] = score, k
        for i in range(n, 0, -1):
            lengths[edges[w, 0] + i - 1] = backpointers[i, m]
            m -= backpointers[i, m]
    return lengths
