"""Region pairing for dialect interpolation: which phones of two varieties correspond."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...core.edits import align_sequences
from ..phones import Phone
from ..utterance import Utterance
from .switches import Switch, switches_at

_PAUSE = ""


class Region(NamedTuple):
    """The numbers of phones on each side, in order, but perhaps with gaps."""

    first: list[int]
    second: list[int]
    is_switch: bool = False


class _Side:
    """An utterance's words and pauses, of which ``free`` have no partner yet."""

    def __init__(self, utterance: Utterance) -> None:
        sizes = [(_PAUSE, 1)] * utterance.pause_before
        for phrase in utterance.phrases:
            sizes += [(w.text, sum(len(s.phones) for s in w.syllables)) for w in phrase.words]
            sizes += [(_PAUSE, 1)] * phrase.pause_after
        self.texts = [text for text, _ in sizes]
        self.owners = [item for item, (_, size) in enumerate(sizes) for _ in range(size)]
        self.phones = list(utterance.phones())
        self.free = list(range(len(sizes)))

    def take(self, items: Sequence[int]) -> list[int]:
        """Return the numbers of the items' phones."""
        self.free = [item for item in self.free if item not in items]
        return [number for number, owner in enumerate(self.owners) if owner in items]

    def free_texts(self) -> list[str]:
        return [self.texts[item] for item in self.free]

    def find(self, texts: Sequence[str], place: float) -> list[int]:
        """Return free items with these texts in order, starting nearest to a share of the way."""
        starts = [item for item in self.free if self.texts[item] == texts[0]]
        for start in sorted(starts, key=lambda item: abs(item / len(self.texts) - place)):
            later = (item for item in self.free if item >= start)
            found = [next((n for n in later if self.texts[n] == text), -1) for text in texts]
            if -1 not in found:
                return found
        return []


def pair_regions(
    first: Utterance, second: Utterance, switches: Sequence[Switch] = ()
) -> list[Region]:
    """Pair off all the phones of two utterances that begin with a pause."""
    a, b = _Side(first), _Side(second)
    opening = Region(a.take([0]), b.take([0]))
    parts = [*_pair_switches(a, b, switches), *_pair_reordered(a, b)]
    parts += _pair_in_order(a, b, opening)
    merged: list[Region] = []
    for part in sorted(parts):
        last = merged[-1] if merged else None
        if last and last.is_switch == part.is_switch and _adjoin(last, part):
            last.first.extend(part.first)
            last.second.extend(part.second)
        else:
            merged.append(part)
    return merged


def _adjoin(earlier: Region, later: Region) -> bool:
    return (earlier.first[-1] + 1, earlier.second[-1] + 1) == (later.first[0], later.second[0])


def _pair_switches(a: _Side, b: _Side, switches: Sequence[Switch]) -> Iterator[Region]:
    for start in range(len(a.texts)):
        for switch in switches_at(a.texts, start, switches) if start in a.free else ():
            if found := b.find([word.text for word in switch.second], start / len(a.texts)):
                first, second = a.take(range(start, start + len(switch.first))), b.take(found)
                phones = [a.phones[n] for n in first], [b.phones[n] for n in second]
                yield from _split_switch(first, second, *phones)
                break


def _split_switch(
    first: list[int], second: list[int], a: Sequence[Phone], b: Sequence[Phone]
) -> Iterator[Region]:
    """The phones that both words begin or end with blend. Each keeps at least one to switch."""
    if a == b:
        yield Region(first, second)
        return
    room = min(len(a), len(b)) - 1
    head = next((n for n in range(room) if a[n] != b[n]), room)
    tail = next((n for n in range(room - head) if a[-1 - n] != b[-1 - n]), room - head)
    if head:
        yield Region(first[:head], second[:head])
    yield Region(first[head : len(a) - tail], second[head : len(b) - tail], is_switch=True)
    if tail:
        yield Region(first[-tail:], second[-tail:])


def _word_pairs(a: _Side, b: _Side) -> list[tuple[int | None, int | None]]:
    def cost(first: str, second: str) -> float:
        return 0 if first == second else 3 if _PAUSE in (first, second) else 1.5

    return [
        (None if i is None else a.free[i], None if j is None else b.free[j])
        for i, j in align_sequences(a.free_texts(), b.free_texts(), cost)
    ]


def _pair_reordered(a: _Side, b: _Side) -> Iterator[Region]:
    """Yield the words that both sides have, but out of order."""
    unmatched = [(i, j) for i, j in _word_pairs(a, b) if not (i and j and a.texts[i] == b.texts[j])]
    for i in (i for i, _ in unmatched if i and a.texts[i] != _PAUSE):
        if matches := [j for _, j in unmatched if j in b.free and j and b.texts[j] == a.texts[i]]:
            yield Region(a.take([i]), b.take(matches[:1]))


def _pair_in_order(a: _Side, b: _Side, opening: Region) -> list[Region]:
    """A word that only one side has joins the pair before it, where the warping finds it room."""
    parts = [opening]
    for i, j in _word_pairs(a, b):
        first, second = a.take([i] if i else []), b.take([j] if j else [])
        if first and second:
            parts.append(Region(first, second))
        else:
            parts[-1].first.extend(first)
            parts[-1].second.extend(second)
    return parts
