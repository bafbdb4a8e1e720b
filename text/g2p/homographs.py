"""Which way an English homograph is read: a log-linear model of the words around it.

It follows Gorman, Mazovetskiy and Nikolaev (2018). In place of their tagger, words are clustered by
their neighbours, and all homographs share what the clusters say of nouns and verbs.
"""

from collections.abc import Mapping, Sequence
from functools import cache

from ...configs.yamlfile import SHIPPED, shipped_yaml
from ...core.archive import read_archive
from ...core.records import record

ENGLISH_MODEL = SHIPPED / "homographs.model"
EDGE, RARE = "|", "-"
_PARTS_OF_SPEECH = ("noun", "verb", "adjective")
# In tokens: all that is looked at, and the near ones whose order counts.
REACH, _NEAR = 12, 3


@record
class HomographModel:
    """``clusters`` has each word's, from coarse to fine. ``weights`` is keyed by `features`."""

    clusters: Mapping[str, str]
    weights: Mapping[str, float]

    def rank(self, tokens: Sequence[str], place: int) -> list[str]:
        """Return the labels of each reading of the token at ``place``, the likeliest first."""
        scores = [sum(self.weights.get(f, 0) for f in own) for own in self.features(tokens, place)]
        ranked = zip(scores, english_readings()[tokens[place].lower()].values(), strict=True)
        return [labels for _, labels in sorted(ranked, key=lambda pair: -pair[0])]

    def features(self, tokens: Sequence[str], place: int) -> list[list[str]]:
        """Return those of each reading. ``tokens`` are a sentence's words and punctuation."""
        word = tokens[place].lower()
        near = {
            n: tokens[place + n] if 0 <= place + n < len(tokens) else EDGE
            for n in range(-_NEAR, _NEAR + 1)
        }
        small = {n: token.lower() for n, token in near.items()}
        kinds = {n: self._clusters_of(token) for n, token in near.items()}
        shared = ["", f"case {_case(near[0])} {near[-1] == EDGE}"]
        for n in (-2, -1, 1, 2):
            shared += [f"{n} {small[n]}", f"{n} case {_case(near[n])} {_case(near[0])}"]
            shared += [f"{n} {level} {kind}" for level, kind in enumerate(kinds[n])]
        shared += [f"{n} -{small[n][-size:]}" for n in (-1, 1) for size in (1, 2, 3)]
        for a, b in ((-2, -1), (-1, 1), (1, 2)):
            shared += [f"{a} {b} {small[a]} {small[b]}", f"{a} {b} {kinds[a][0]} {kinds[b][0]}"]
        own = list(shared)
        shared += [f"{a} {b} {small[a]} {kinds[b][0]}" for a, b in ((-1, 1), (1, -1), (-1, -2))]
        shared += [f"{n} {kinds[n][0]}" for n in (-3, 3)]
        topic = tokens[max(place - REACH, 0) : place + REACH + 1]
        own += sorted({f"~{token.lower()[:5]}" for token in topic})
        return [
            [f"{word}{n} {f}" for f in own]
            + [f"{name} {f}" for f in shared if name in _PARTS_OF_SPEECH]
            for n, name in enumerate(english_readings()[word])
        ]

    def _clusters_of(self, token: str) -> Sequence[str]:
        clusters = self.clusters
        return clusters.get(token.lower()) or clusters.get(stand_in(token)) or clusters[RARE]


def stand_in(token: str) -> str:
    """A rare word goes by its ending, or as a name."""
    return "Name" if token.istitle() else f"{RARE}{token.lower()[-3:]}"


def english_readings() -> Mapping[str, Mapping[str, str]]:
    """Return each homograph's readings by name, in ARPAbet."""
    return shipped_yaml("homographs.yaml")


def _case(token: str) -> int:
    return token[:1].isupper() + token.isupper()


@cache
def english_model() -> HomographModel:
    header, arrays = read_archive(ENGLISH_MODEL)
    weights = dict(zip(header["features"], arrays["weights"].tolist(), strict=True))
    return HomographModel(header["clusters"], weights)
