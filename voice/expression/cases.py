"""Case-based prediction of each phone's duration, pitch, energy and effort."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.records import record
from ...text.labels.context import PHRASE_ENDS, Contexts
from ...text.phones import PAUSE, Phone, phone_from_ipa, substitution_cost

_NEAREST = 8
# A row for each of duration, pitch and energy. The columns are the phone, the one before and the
# one after, then the traits of `case_contexts`.
_WEIGHTS = np.array([
    [2.0, 0.2, 0.4, 0.6, 0.3, 0.3, 0.8, 0.0],
    [0.3, 0.0, 0.0, 0.6, 0.4, 3.0, 0.6, 1.5],
    [2.0, 0.2, 0.2, 0.5, 0.3, 1.5, 0.3, 0.2],
])  # fmt: skip
# Effort goes with energy. One phone's envelope is a noisy thing, so more of them are averaged.
EFFORT_WEIGHTS, EFFORT_NEAREST = _WEIGHTS[[2, 2, 2]] / 2, 24
_N_TRAITS = 5


@record
class CaseContexts:
    """``phones`` has each one's own, the one before and the one after.

    ``traits``, shape (n, 5), says from 0 to 1 whether it is stressed, in a content word, far
    through its phrase, in the phrase's last syllable, and in a question.
    """

    phones: list[tuple[Phone, ...]]
    traits: Floats


@record
class CaseBase:
    """``values`` has shape (n, 3). Of prosody, they are the log of a duration, semitones and dB."""

    situations: CaseContexts
    values: Floats

    @classmethod
    def from_lines(cls, lines: Iterable[tuple[str, str]], limits: Floats) -> "CaseBase | None":
        """Each line comes after its place, for messages."""
        rows = [_read_case(*line, np.append(np.ones(_N_TRAITS), limits)) for line in lines]
        if not rows:
            return None
        traits, values = np.hsplit(np.array([numbers for _, numbers in rows]), [_N_TRAITS])
        return cls(CaseContexts([phones for phones, _ in rows], traits), values)

    def lines(self) -> Iterator[str]:
        known = self.situations
        for phones, *parts in zip(known.phones, known.traits, self.values, strict=True):
            numbers = (f"{round(x, 2):g}" for x in np.concatenate(parts))
            yield " ".join([*(phone.ipa for phone in phones), *numbers])

    def predicted(
        self, wanted: CaseContexts, relevance: Floats = _WEIGHTS, n_nearest: int = _NEAREST
    ) -> Floats:
        """Average the cases that are nearest for each quantity, giving shape (n_wanted, 3)."""
        known = self.situations
        present = {p for own in (wanted, known) for row in own.phones for p in row}
        phones = sorted(present, key=lambda phone: phone.ipa)
        table = np.array([[substitution_cost(a, b) for b in phones] for a in phones], np.float32)
        numbers = {phone: n for n, phone in enumerate(phones)}
        a, b = (
            np.array([[numbers[p] for p in row] for row in own.phones]) for own in (wanted, known)
        )
        predictions = np.empty((len(a), len(_WEIGHTS)))
        for n, (row, traits) in enumerate(zip(a, wanted.traits, strict=True)):
            distances = relevance @ np.hstack([table[row, b], np.abs(known.traits - traits)]).T
            nearest = np.argsort(distances, kind="stable")[:, :n_nearest]
            weights = np.exp(-2 * np.take_along_axis(distances, nearest, 1))
            values = np.take_along_axis(self.values.T, nearest, 1)
            predictions[n] = np.average(values, axis=1, weights=weights)
        return predictions


def case_contexts(contexts: Contexts) -> CaseContexts:
    table = (*contexts.phones, PAUSE)
    columns = (contexts.column(field) for field in ("phone", "phone-1", "phone+1"))
    before, after = (contexts.column(f"syllables_{s}_in_phrase") for s in ("before", "after"))
    traits = (
        contexts.column("stress") > 0,
        contexts.column("word_class") == 0,
        (before / np.maximum(before + after, 1)).clip(0, 1).round(2),
        after == 0,
        contexts.column("phrase_end") == PHRASE_ENDS.index("?"),
    )
    phones = [tuple(table[n] for n in row) for row in zip(*columns, strict=True)]
    return CaseContexts(phones, np.column_stack(traits))


def _read_case(place: str, text: str, limits: Floats) -> tuple[tuple[Phone, ...], Floats]:
    cells = text.split()
    try:
        phones = tuple(map(phone_from_ipa, cells[:3]))
        numbers = np.array(list(map(float, cells[3:])))
    except ValueError:
        numbers = np.zeros(0)
    if len(numbers) != len(limits) or not (np.abs(numbers) <= limits).all():
        raise InputError(
            f"{place}: a case is three phones in IPA and eight numbers within their limits. Delete "
            "the line, or learn the file again."
        )
    return phones, numbers
