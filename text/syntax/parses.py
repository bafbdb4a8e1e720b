"""A parsed sentence, and the features of its words."""

import zlib
from collections.abc import Sequence
from itertools import pairwise
from operator import or_
from typing import NamedTuple

import numpy as np

from ..labels.positions import ABSENT, SIDES, categorical_position
from .fields import LEVELS

ROOT = -1
Features = dict[str, int]
# By the first two letters of a Penn tag.
_PARTS_OF_SPEECH = {
    "NN": "NOUN", "VB": "VERB", "JJ": "ADJ", "RB": "ADV", "PR": "PRON", "WP": "PRON", "DT": "DET",
    "WD": "DET", "IN": "ADP", "CC": "CCONJ", "CD": "NUM", "MD": "AUX", "TO": "PART", "RP": "PART",
    "UH": "INTJ", "WR": "ADV",
}  # fmt: skip
_PROJECTIONS = {
    "NOUN": "NP", "PROPN": "NP", "PRON": "NP", "VERB": "VP", "AUX": "VP", "ADP": "PP",
    "ADJ": "ADJP", "ADV": "ADVP", "NUM": "NP",
}  # fmt: skip
_CLASSES = {
    "subject": "nsubj nsubjpass csubj csubjpass expl",
    "object": "obj dobj iobj pobj dative",
    "complement": "ccomp xcomp acomp pcomp attr oprd",
    "auxiliary": "aux auxpass cop",
    "modifier": "amod advmod nmod nummod npadvmod obl acl relcl advcl appos det poss prep neg",
    "marker": "case mark cc prt",
}
_RELATION_CLASSES = {relation: name for name, text in _CLASSES.items() for relation in text.split()}
_N_CODES = 32749


class Constituent(NamedTuple):
    label: str
    start: int
    end: int


class Parse(NamedTuple):
    """``heads`` number each token's head, or are `ROOT`. ``constituents`` are innermost first.

    Either the heads and relations or the constituents may be empty.
    """

    text: str
    tokens: Sequence[str]
    tags: Sequence[str]
    heads: Sequence[int] = ()
    relations: Sequence[str] = ()
    constituents: Sequence[Constituent] = ()


def hash_label(label: str) -> int:
    """Every parser has its own labels, so they are numbered by a hash and not by a list."""
    return zlib.crc32(label.encode()) % _N_CODES


def token_features(parse: Parse) -> list[tuple[str, Features]]:
    """Return each token that is not punctuation, with all the features that the parse gives."""
    is_word = [any(map(str.isalnum, token)) for token in parse.tokens]
    words, ranks = np.flatnonzero(is_word).tolist(), np.cumsum([0, *is_word]).tolist()
    features = _constituency_features(parse, words, ranks)
    if parse.heads:
        features = list(map(or_, features, _dependency_features(parse, words, ranks)))
    return [(parse.tokens[n], row) for n, row in zip(words, features, strict=True)]


def _constituency_features(parse: Parse, words: list[int], ranks: list[int]) -> list[Features]:
    constituents = parse.constituents or _project_constituents(parse)
    features = [{"part_of_speech": hash_label(_universal_tag(parse.tags[n]))} for n in words]
    above = [[c for c in constituents if c.start <= n < c.end] for n in words]
    for level in LEVELS:
        counts = np.full((2, len(words) + 2), ABSENT)
        for rank, chain in enumerate(above):
            if len(chain) >= level:
                label, start, end = chain[level - 1]
                features[rank][f"constituent_{level}"] = hash_label(label)
                counts[:, rank + 1] = rank - ranks[start], ranks[end] - rank - 1
        places = categorical_position(*counts).tolist()
        for rank, row in enumerate(features, 1):
            row |= {f"place_in_constituent_{level}{s}": places[rank + n] for s, n in SIDES.items()}
    return features


def _dependency_features(parse: Parse, words: list[int], ranks: list[int]) -> list[Features]:
    chains = [_path_to_root(parse.heads, n) for n in words]
    arcs = [ABSENT, *(len(set(a) ^ set(b)) for a, b in pairwise(chains)), ABSENT]
    features = []
    for rank, chain in enumerate(chains):
        relations = [parse.relations[n].lower() for n in chain]
        general = relations[0].partition(":")[0]
        row = {f"relation_{n}": hash_label(r) for n, r in zip(LEVELS, relations, strict=False)}
        row |= {
            f"words_to_head_{level}": abs(ranks[head] - rank)
            for level, head in zip(LEVELS, chain[1:], strict=False)
        }
        row["relation_class"] = hash_label(_RELATION_CLASSES.get(general, general))
        row["children"] = sum(parse.heads[n] == chain[0] for n in words)
        features.append(row | {"arcs_to_previous": arcs[rank], "arcs_to_next": arcs[rank + 1]})
    return features


def _path_to_root(heads: Sequence[int], token: int) -> list[int]:
    chain = [token]
    while heads[chain[-1]] != ROOT:
        chain.append(heads[chain[-1]])
    return chain


def _universal_tag(tag: str) -> str:
    return tag if tag in _PROJECTIONS else _PARTS_OF_SPEECH.get(tag[:2], tag)


def _project_constituents(parse: Parse) -> list[Constituent]:
    """Make phrases of dependencies: a head with all that hangs from it, and a clause of a verb."""
    chains = [_path_to_root(parse.heads, n) for n in range(len(parse.heads))]

    def span(head: int) -> tuple[int, int]:
        members = [n for n, chain in enumerate(chains) if head in chain]
        return members[0], members[-1] + 1

    found = []
    for head in sorted(range(len(chains)), key=lambda n: -len(chains[n])):
        label, (start, end) = _PROJECTIONS.get(_universal_tag(parse.tags[head])), span(head)
        before = {
            parse.relations[n].partition(":")[0]: n for n in range(head) if parse.heads[n] == head
        }
        subjects = [n for name, n in before.items() if _RELATION_CLASSES.get(name) == "subject"]
        if subjects or parse.heads[head] == ROOT:
            predicate = min(span(max(subjects))[1], head) if subjects else start
            found += [Constituent("VP", predicate, end), Constituent("S", start, end)]
        elif label == "NP" and "case" in before:
            found += [Constituent("NP", before["case"] + 1, end), Constituent("PP", start, end)]
        elif label and (
            end - start > 1
            or (
                label == "NP"
                and parse.relations[head] not in ("compound", "nummod", "poss", "nmod:poss")
            )
        ):
            found.append(Constituent(label, start, end))
    return found
