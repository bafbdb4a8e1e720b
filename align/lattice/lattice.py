"""Pronunciation lattices: all the ways in which a text may be said, as a graph of phones."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from ...core.arrays import Ints
from ...text.language.language import Language
from ...text.normalise.tokens import SENTENCE_ENDS
from ...text.phones import PAUSE
from ...text.utterance import Pronunciation, Segment, WrittenWord
from .rules import Boundary, Rule, RuleSet, Side

START, END = -1, -2
NO_WORD = -1
VARIANT, RULE, PAUSING = "variant", "rule", "pause"
YES, NO = "yes", "no"


class Choice(NamedTuple):
    """A decision on a path: which ``outcome`` a word, a rule or a place to pause had."""

    kind: str
    subject: str
    outcome: str


@dataclass(frozen=True)
class Lattice:
    """Nodes are phones. Arcs lead from `START` or a node to a later node or `END`.

    Attributes
    ----------
    words : ndarray, shape (n_nodes,)
        Indices into ``texts``, or `NO_WORD` for a pause.
    arcs : ndarray, shape (n_arcs, 3)
        The source, the target, and an index into ``choices``.
    """

    texts: tuple[str, ...]
    segments: tuple[Segment, ...]
    words: Ints
    arcs: Ints
    choices: tuple[tuple[Choice, ...], ...]


@dataclass
class _Draft:
    segments: list[Segment] = field(default_factory=list)
    words: list[int] = field(default_factory=list)
    arcs: list[tuple[int, int, int]] = field(default_factory=list)
    choices: dict[tuple[Choice, ...], int] = field(default_factory=dict)

    def join(self, routes: Iterable["_Route"], target: int, made: tuple[Choice, ...] = ()) -> None:
        for node, choices in routes:
            index = self.choices.setdefault((*choices, *made), len(self.choices))
            self.arcs.append((node, target, index))

    def is_in(self, route: "_Route", word: int) -> bool:
        """Whether the path has said anything of the word: no rule may empty one."""
        return route.node != START and self.words[route.node] == word


@dataclass(eq=False)
class _Slot:
    """A dictionary phone or a pause. Edge slots show ``facing`` to the word beyond them."""

    segment: Segment
    word: int
    entry: tuple[Choice, ...] = ()
    inside: tuple[Side, Side] = ((), ())
    facing: tuple[Side, Side] = ((), ())
    before: list[tuple["_Slot", tuple[Choice, ...]]] = field(default_factory=list)
    after: list["_Slot"] = field(default_factory=list)
    is_fixed: bool = False


class _Route(NamedTuple):
    """How a path gets somewhere: from which node, by what choices since then."""

    node: int
    choices: tuple[Choice, ...]


class LatticeBuilder:
    """With ``variants`` off, each word has only its likeliest dictionary form."""

    def __init__(self, language: Language, rules: RuleSet, *, variants: bool = True) -> None:
        self.language = language
        self.rules = rules
        self.variants = variants
        self._candidates: dict[Segment, list[Rule]] = {}

    def forms(self, word: WrittenWord) -> tuple[Pronunciation, ...]:
        listed = word.variants if self.variants else word.variants[:1]
        weak = () if word.in_user_lexicon else self.rules.weak_forms.get(word.text, ())
        return tuple(dict.fromkeys((*listed, *weak)))

    def lattice(self, words: Sequence[WrittenWord]) -> Lattice:
        """Expand the dictionary's network by the rules, which all see the dictionary's phones.

        A slot is split by which rules its neighbours allow, so that an edit across a word
        boundary stays tied to the neighbour that licensed it.
        """
        first, *slots, last = self._slots(words)
        draft = _Draft()
        routes = {(first, following): [_Route(START, ())] for following in first.after}
        for slot in slots:
            lefts: dict[frozenset[str], list[_Route]] = {}
            rights: dict[frozenset[str], list[_Slot]] = {}
            for previous, choices in slot.before:
                lefts.setdefault(self._allowed(slot, previous, on_left=True), []).extend(
                    _Route(node, (*made, *choices, *slot.entry))
                    for node, made in routes.pop((previous, slot), ())
                )
            for following in slot.after:
                allowed = self._allowed(slot, following, on_left=False)
                rights.setdefault(allowed, []).append(following)
            for (left, arriving), (right, followers) in product(lefts.items(), rights.items()):
                leaving = list(self._add_phones(draft, slot, left & right, arriving))
                for following in followers:
                    ends_word = following.word != slot.word
                    routes.setdefault((slot, following), []).extend(
                        route for route in leaving if not ends_word or draft.is_in(route, slot.word)
                    )
        for previous, choices in last.before:
            draft.join(routes[previous, last], END, choices)
        return Lattice(
            tuple(word.text for word in words),
            tuple(draft.segments),
            np.array(draft.words, np.int32),
            np.array(draft.arcs, np.int32),
            tuple(draft.choices),
        )

    def _add_phones(
        self, draft: _Draft, slot: _Slot, allowed: frozenset[str], arriving: list[_Route]
    ) -> Iterator[_Route]:
        """Add nodes for each thing that the slot may become, and yield the routes onward."""
        edits: dict[Pronunciation, Rule] = {}
        for rule in self._rules_for(slot.segment):
            if rule.name in allowed:
                edits.setdefault(rule.rewrite(slot.segment), rule)
        for result in ((slot.segment,), *edits) if arriving else ():
            made = tuple(Choice(RULE, r.name, YES if s == result else NO) for s, r in edits.items())
            routes = [_Route(node, (*choices, *made)) for node, choices in arriving]
            for segment in result:
                draft.join(routes, len(draft.segments))
                routes = [_Route(len(draft.segments), ())]
                draft.segments.append(segment)
                draft.words.append(slot.word)
            yield from routes

    def _rules_for(self, segment: Segment) -> list[Rule]:
        if segment not in self._candidates:
            rules = () if segment.phone == PAUSE else self.rules.rules
            self._candidates[segment] = [rule for rule in rules if rule.changes(segment)]
        return self._candidates[segment]

    def _allowed(self, slot: _Slot, neighbour: _Slot, *, on_left: bool) -> frozenset[str]:
        is_inside = neighbour.word == slot.word
        side = slot.inside[not on_left] if is_inside else neighbour.facing[on_left]
        rules = () if slot.is_fixed else self._rules_for(slot.segment)
        return frozenset(r.name for r in rules if r.fits(side, slot.segment, on_left=on_left))

    def _slots(self, words: Sequence[WrittenWord]) -> list[_Slot]:
        """Return the dictionary's network in order, between two slots that are never spoken."""
        slots = [_pause(Boundary.SENTENCE)]
        tails = list(slots)
        for index, word in enumerate([*words, None]):
            mark = "edge" if index in (0, len(words)) else words[index - 1].end
            ends_sentence = mark == "edge" or (mark != "" and mark in SENTENCE_ENDS)
            place = {"edge": "edge", "": "between words"}.get(mark, "at punctuation")
            beside = {own.text for own in words[max(index - 1, 0) : index + 1]}
            if mark != "edge" and beside.intersection(self.language.filled_pauses):
                place = "at filled pauses"
            pause = _pause(Boundary.SENTENCE if ends_sentence else Boundary.PHRASE)
            chains = self._chains(word, index) if word else [[_pause(Boundary.SENTENCE)]]
            for tail in tails:
                _link(tail, pause, Choice(PAUSING, place, YES))
            for chain in chains:
                _link(pause, chain[0])
                for tail in tails:
                    _link(tail, chain[0], Choice(PAUSING, place, NO))
            slots += [pause, *(slot for chain in chains for slot in chain)]
            tails = [chain[-1] for chain in chains]
        return slots

    def _chains(self, word: WrittenWord, index: int) -> list[list[_Slot]]:
        forms, chains = self.forms(word), []
        for form in forms:
            # gaps[n] lies before phone n, and the last one after the word.
            gaps = [Boundary.NONE] * (len(form) + 1)
            position = 0
            for syllable in self.language.syllabify(form):
                position += len(syllable.phones)
                gaps[position] = Boundary.SYLLABLE
            gaps[0] = gaps[-1] = Boundary.WORD
            leftward = tuple(zip(gaps[::-1], [*form[::-1], None], strict=True))
            rightward = tuple(zip(gaps, [*form, None], strict=True))
            chain: list[_Slot] = []
            for n, segment in enumerate(form):
                inside = leftward[len(form) - n :], rightward[n + 1 :]
                chain.append(_Slot(segment, index, (), inside, (rightward, leftward)))
                # A glottal onset would swallow the breath before a filled pause.
                chain[-1].is_fixed = word.text in self.language.filled_pauses
                if n:
                    _link(chain[-2], chain[-1])
            if len(forms) > 1:
                chain[0].entry = (Choice(VARIANT, word.text, self.language.labels(form)),)
            chains.append(chain)
        return chains


def _pause(boundary: Boundary) -> _Slot:
    side = ((boundary, None),)
    return _Slot(Segment(PAUSE), NO_WORD, facing=(side, side))


def _link(first: _Slot, second: _Slot, *choices: Choice) -> None:
    first.after.append(second)
    second.before.append((first, choices))
