"""All that a domain can say, as a finite-state network whose paths are its sentences.

The units of a sentence are the sum of those on its arcs, for a state remembers the last token.
So the units on all arcs are exactly those that the domain can produce.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from ...core.errors import InputError
from ...core.work import group_pairs
from ...text.domain.affixes import position_before, split_word
from ...text.domain.domain import Domain, join_pieces, split_slots
from ...text.domain.slots import Choice, Grammar, Pieces, SlotType
from ...text.frontend import FrontEnd
from ...text.normalise.sentences import split_sentences
from ...text.normalise.tokens import SENTENCE_ENDS, tokenise

END = 0
BIGRAM, POSITION = "bigram", "position"
# Stands for the words on either side of a piece, which may change how its edges are read.
_NEIGHBOUR = "Mama"
_NO_MORE = "end of text"
_MAX_ARCS = 200_000

Unit = tuple[str, str, str]
"""`BIGRAM` and two tokens, the second perhaps a mark; or `POSITION`, a word and its position."""
PunctuatedWord = tuple[str, str]
"""A word, and the mark after it if it has one."""


class Arc(NamedTuple):
    source: int
    target: int
    pieces: Pieces
    units: tuple[Unit, ...]
    n_phones: int


class Start(NamedTuple):
    """Where a prompt's sentence begins, or else a slot value said by itself."""

    name: str
    note: str
    is_prompt: bool


@dataclass
class Network:
    """Every path leads from one of the ``starts`` to `END`, by ever earlier arcs."""

    arcs: list[Arc] = field(default_factory=list)
    starts: dict[int, Start] = field(default_factory=dict)

    def text(self, path: Sequence[int]) -> str:
        return join_pieces(piece for n in path for piece in self.arcs[n].pieces)

    def prompts_only(self) -> "Network":
        """Leave out the slot values by themselves, which the dialogue never says."""
        starts = {state: start for state, start in self.starts.items() if start.is_prompt}
        reached, arcs = set(starts), []
        for arc in reversed(self.arcs):
            if arc.source in reached:
                reached.add(arc.target)
                arcs.append(arc)
        return Network(arcs[::-1], starts)


@dataclass(frozen=True)
class UnitExtractor:
    """Says which words are cut into stem and affixes."""

    front_end: FrontEnd
    split: bool
    split_final: bool

    def units(self, words: Sequence[PunctuatedWord], last: str = "") -> tuple[list[Unit], str]:
        """Return the units of words after the token ``last``, and the token that they end in."""
        units: list[Unit] = []
        for word, mark in words:
            for token in (*self._tokens(word, mark), *mark):
                units += [(BIGRAM, last, token)] if last else []
                last = token
            # A join after a pause is free, so a mark begins no bigram.
            last = "" if mark else last
            units.append((POSITION, word, position_before(mark)))
        return units, last

    def text_units(self, text: str) -> list[Unit]:
        return self.units([(word.text, word.end) for word in self.front_end.words(text)])[0]

    def _tokens(self, word: str, mark: str) -> list[str]:
        if not self.split or (mark and not self.split_final):
            return [word]
        return [part.token for part in split_word(self.front_end.language, word)]


def build_network(domain: Domain, extractor: UnitExtractor) -> Network:
    texts = _TextGraph(extractor.front_end)
    roots: dict[int, Start] = {}
    alone: dict[int, Start] = {}
    for name, prompt in domain.prompts.items():
        for sentence in split_sentences(prompt.text, extractor.front_end.lexicon):
            literals, slots = split_slots(sentence)
            node = texts.choice([(literals[-1],)], END)
            for literal, slot in zip(literals[-2::-1], slots[::-1], strict=True):
                node = texts.choice([(literal,)], texts.slot_type(prompt.slots[slot], node))
            roots.setdefault(node, Start(name, prompt.note, True))
        for slot, slot_type in prompt.slots.items():
            note = f"Only the {slot.replace('_', ' ')}: say it as you would at a sentence's end."
            node = texts.slot_type(slot_type, texts.choice([(".",)], END))
            alone.setdefault(node, Start(name, note, False))
    roots |= {node: start for node, start in alone.items() if node not in roots}
    return _expand_states(texts, roots, extractor)


class _Reading(NamedTuple):
    """``lead`` is a mark before the first word, which belongs to the piece before."""

    lead: str
    words: tuple[PunctuatedWord, ...]
    n_phones: int


_Step = tuple[Pieces, int]


class _TextGraph:
    """The texts as the smallest graph of pieces: nodes with the same steps are one node.

    Every step has a word, except perhaps one to `END`.
    """

    def __init__(self, front_end: FrontEnd) -> None:
        self.front_end = front_end
        self.steps: list[tuple[_Step, ...]] = [()]
        self._numbers: dict[tuple[_Step, ...], int] = {}
        self._grammars: dict[int, Grammar] = {}
        self._slot_nodes: dict[tuple[int, int], int] = {}
        self.reading = cache(self._reading)

    def slot_type(self, slot_type: SlotType, after: int) -> int:
        if id(slot_type) not in self._grammars:
            self._grammars[id(slot_type)] = slot_type.grammar()
        if (id(slot_type), after) not in self._slot_nodes:
            steps: list[_Step] = []
            for row in self._grammars[id(slot_type)]:
                node = after
                for choice in reversed(row):
                    node = self.choice(choice, node)
                steps += self.steps[node]
            self._slot_nodes[id(slot_type), after] = self._node(steps)
        return self._slot_nodes[id(slot_type), after]

    def choice(self, members: Choice, after: int) -> int:
        rests = group_pairs((member[0], member[1:]) for member in members if member)
        steps = [] if all(members) else list(self.steps[after])
        for piece, rest in rests.items():
            node = self.choice(rest, after) if any(rest) else after
            if node == END or self.reading((piece,)).words:
                steps.append(((piece,), node))
            else:
                steps += [((piece, *pieces), target) for pieces, target in self.steps[node]]
        return self._node(steps)

    def _node(self, steps: list[_Step]) -> int:
        key = tuple(sorted(set(steps)))
        if key not in self._numbers:
            self._numbers[key] = len(self.steps)
            self.steps.append(key)
        return self._numbers[key]

    def _reading(self, pieces: Pieces) -> _Reading:
        *wordless, piece = pieces
        lead = ""
        for other in wordless:
            lead = _merge_marks(lead, self.reading((other,)).lead)
        is_followed = piece.endswith(" ")
        text = f"{_NEIGHBOUR} {piece}{_NEIGHBOUR * is_followed}"
        first, *tokens = tokenise(text, self.front_end.lexicon)
        words: list[PunctuatedWord] = [("", _merge_marks(lead, first.end))]
        n_phones = 0
        for token in tokens[: len(tokens) - is_followed]:
            if spoken := self.front_end.words(token.text):
                words.append((token.text.lower(), token.end))
                n_phones += sum(len(word.variants[0]) for word in spoken)
            elif token.end:
                words[-1] = words[-1][0], token.end
        return _Reading(words[0][1], tuple(words[1:]), n_phones)


def _expand_states(texts: _TextGraph, roots: dict[int, Start], extractor: UnitExtractor) -> Network:
    """Make a state of each node, each token before it, and each mark that its next step opens with.

    The mark must be known a step early, since it decides how the word before it is cut.
    """
    network = Network()
    states: dict[tuple[int, str, str | None], int] = {}
    n_states = 1

    @cache
    def leads(node: int) -> list[str]:
        return sorted({_lead(texts.reading(p), target) for p, target in texts.steps[node]})

    def onward(
        node: int, last: str, lead: str | None
    ) -> Iterator[tuple[int, Pieces, list[Unit], int]]:
        for pieces, target in texts.steps[node]:
            reading = texts.reading(pieces)
            if lead is not None and lead != _lead(reading, target):
                continue
            if reading.words:
                word, mark = reading.words[-1]
                for following in leads(target) if target != END else [_NO_MORE]:
                    words = (*reading.words[:-1], (word, _merge_marks(mark, following)))
                    units, token = extractor.units(words, last)
                    yield state(target, token, following), pieces, units, reading.n_phones
            elif lead is not None:
                yield END, pieces, [], 0

    def state(node: int, last: str, lead: str | None) -> int:
        nonlocal n_states
        if node != END and (node, last, lead) not in states:
            arcs = list(onward(node, last, lead))
            states[node, last, lead] = n_states
            network.arcs += [Arc(n_states, t, pieces, tuple(u), n) for t, pieces, u, n in arcs]
            n_states += 1
            if len(network.arcs) > _MAX_ARCS:
                raise InputError(
                    f"The prompt `{start.name}` joins words in more ways than anyone could record. "
                    "Put a word or a comma between slots that stand side by side."
                )
        return states.get((node, last, lead), END)

    for root, start in roots.items():
        network.starts[state(root, "", None)] = start
    return network


def _lead(reading: _Reading, target: int) -> str:
    return reading.lead or (_NO_MORE if target == END and not reading.words else "")


def _merge_marks(first: str, second: str) -> str:
    """Return the mark that stays where two meet. A text that ends in none gets a full stop."""
    if second == _NO_MORE:
        return first or "."
    return first if first in tuple(SENTENCE_ENDS) else second or first
