"""Where fillers are put, against where people put them in meetings.

A sentence has its filled pauses taken out. One may be put back, and is a hit if it stands where any
of them stood. Thresholds are chosen on the other held-out sentences, picked as the test's were.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeClassifier

from benchmarks.common import parser, report, sentences_in
from voicewright.core.textfile import read_text
from voicewright.text.disfluency import hesitation
from voicewright.text.disfluency.model import ENGLISH_MODEL, DisfluencyModel, read_disfluency_model
from voicewright.text.disfluency.search import NO_FILLER, filler_count, search_fillers
from voicewright.text.disfluency.tokens import (
    FILLED_PAUSES,
    merge_markers,
    split_words,
    transcript_sentences,
)
from voicewright.text.g2p.lexicon import Lexicon
from voicewright.text.labels.context import WORD_CLASSES
from voicewright.text.language.loader import load_language

SHARES = {"n-gram": 0.0, "recurrent": 1.0, "both": 0.5}
_FITTED_ALARMS = 0.3


class Sentence(NamedTuple):
    """``removed`` holds each filler with its slot, which is the number of tokens before it."""

    tokens: list[str]
    removed: set[tuple[int, str]]

    @property
    def slots(self) -> set[int]:
        return {slot for slot, _ in self.removed}


def cleaned(words: Sequence[str], talk: DisfluencyModel, fillers: Sequence[str]) -> Sentence:
    sentence = Sentence([], set())
    for token, _ in merge_markers(words, talk.fillers):
        if token in fillers:
            sentence.removed.add((len(sentence.tokens), token))
        else:
            sentence.tokens.append(token)
    return sentence


def picked(sentences: Iterable[list[str]], lengths: range, n_pauses: range) -> list[list[str]]:
    fitting = [words for words in sentences if len(words) in lengths]
    shuffled = [fitting[n] for n in np.random.default_rng(0).permutation(len(fitting))]
    counts = [sum(word in FILLED_PAUSES for word in words) for words in shuffled]
    hesitant = [words for words, n in zip(shuffled, counts, strict=True) if n in n_pauses]
    fluent = [words for words, n in zip(shuffled, counts, strict=True) if not n]
    return hesitant + fluent[: len(hesitant)]


def gains(talk: DisfluencyModel, sentence: Sentence) -> np.ndarray:
    """Return the log odds of one filled pause in each slot, against none."""
    return np.logaddexp.reduce(hesitation.slot_odds(talk, sentence.tokens))


def scored(sentences: Sequence[Sentence], merits: Sequence[np.ndarray], threshold: float) -> dict:
    chosen = [
        (own, m.argmax()) for own, m in zip(sentences, merits, strict=True) if m.max() > threshold
    ]
    n_hesitant = sum(bool(own.removed) for own in sentences)
    alarms = sum(not own.removed for own, _ in chosen) / (len(sentences) - n_hesitant)
    hits = sum(slot in own.slots for own, slot in chosen)
    return f_scores(hits, len(chosen), n_hesitant) | {"false_alarms": round(alarms, 3)}


def f_scores(hits: float, inserted: float, real: float) -> dict:
    shares = hits / max(inserted, 1), hits / max(real, 1), 2 * hits / max(inserted + real, 1)
    named = zip(("precision", "recall", "f"), shares, strict=True)
    return {name: round(share, 3) for name, share in named} | {
        "inserted": round(inserted),
        "real": real,
    }


def at_random(sentences: Sequence[Sentence]) -> dict:
    """The expectation, when no insertion is as likely as any one slot."""
    chances = [1 / (len(own.tokens) + 2) for own in sentences]
    hits = sum(len(own.slots) * p for own, p in zip(sentences, chances, strict=True))
    return f_scores(
        hits, len(sentences) - sum(chances), sum(bool(own.removed) for own in sentences)
    )


def classifier(model: object, talk: DisfluencyModel, training: Sequence[Sentence]) -> Callable:
    """Word classes and conjunctions stand in for a tagger's parts of speech and boundaries."""
    lexicon, counted = Lexicon(load_language("en-us")), replace(talk, recurrent=None)
    classes, joiners = lexicon.language.word_classes, lexicon.language.data["break_before"].split()

    def features(sentence: Sentence) -> np.ndarray:
        rows = []
        for before, word, gain in zip(
            ["", *sentence.tokens], [*sentence.tokens, ""], gains(counted, sentence), strict=True
        ):
            n_syllables = (
                sum(s.phone.is_vowel for form in lexicon.listed(word)[:1] for s in form)
                if word
                else 0
            )
            opens_phrase = word in classes and before not in classes
            is_clause_edge = not (before and word) or word in joiners or before in joiners
            kinds = (classes.get(word, "content") == name for name in WORD_CLASSES)
            rows.append([gain, n_syllables, opens_phrase, is_clause_edge, *kinds])
        return np.array(rows, float)

    labels = [slot in own.slots for own in training for slot in range(len(own.tokens) + 1)]
    model.fit(np.vstack(list(map(features, training))), labels)
    if hasattr(model, "decision_function"):
        return lambda sentence: model.decision_function(features(sentence))
    return lambda sentence: model.predict_proba(features(sentence))[:, 1]


def report_one(
    name: str, merit: Callable, development: list[Sentence], test: list[Sentence]
) -> None:
    trial, merits = list(map(merit, development)), list(map(merit, test))
    thresholds = np.quantile([own.max() for own in trial], np.linspace(0, 0.95, 20))
    threshold = max(thresholds, key=lambda own: scored(development, trial, own)["f"])
    report(by=name, threshold=round(threshold, 2), **scored(test, merits, threshold))
    if name in SHARES:
        report(by=name, threshold=0, **scored(test, merits, 0))


def report_hesitation(talk: DisfluencyModel, sets: dict[str, list[Sentence]]) -> None:
    """Fit the weights of `--hesitate` again, and score the shipped ones."""
    for name, sentences in sets.items():
        odds = [hesitation.slot_odds(talk, own.tokens) for own in sentences]
        pairs = zip(sentences, odds, strict=True)
        rows = np.array([hesitation.evidence(talk, own.tokens, found) for own, found in pairs])
        merits = [np.logaddexp.reduce(own) for own in odds]
        if name == "development":
            hits = np.array([m.argmax() in s.slots for s, m in zip(sentences, merits, strict=True)])
            is_fluent = np.array([not own.removed for own in sentences])
            fitted = LogisticRegression().fit(rows[hits | is_fluent], hits[hits | is_fluent])
            weights = fitted.coef_[0].round(2)
            threshold = np.quantile(rows[is_fluent] @ weights, 1 - _FITTED_ALARMS)
            report(weights=weights.tolist(), threshold=round(threshold, 2))
        shifted = [m - m.max() + x for m, x in zip(merits, rows @ hesitation.WEIGHTS, strict=True)]
        report(by="--hesitate", on=name, **scored(sentences, shifted, hesitation.THRESHOLD))
        report(by="always", on=name, **scored(sentences, merits, -np.inf))
        report(by="random", on=name, **at_random(sentences))


def report_several(name: str, talk: DisfluencyModel, test: Sequence[Sentence]) -> None:
    """A hit needs the right slot and type, in the sentences that had any."""
    hits, inserted, real = Counter(), Counter(), Counter()
    for tokens, removed in (own for own in test if own.removed):
        allowed = np.ones((len(tokens) + 1, len(talk.fillers)), bool)
        best = search_fillers(
            talk, talk.encode_tokens(tokens), allowed, filler_count(len(tokens), 0.5)
        )[-1]
        found = {(slot, talk.fillers[n]) for slot, n in enumerate(best) if n != NO_FILLER}
        for counter, pairs in ((hits, found & removed), (inserted, found), (real, removed)):
            counter.update(filler for _, filler in pairs)
    by_type = {own: f_scores(hits[own], inserted[own], real[own]) for own in talk.fillers}
    total = f_scores(hits.total(), inserted.total(), real.total())
    report(by=name, disfluency=0.5, **total, **({"types": by_type} if name == "both" else {}))


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("test", type=Path, help="a sentence on each line")
    arguments.add_argument(
        "held_out", type=Path, nargs="+", help="transcripts that the model never saw"
    )
    arguments.add_argument("--model", type=Path, default=ENGLISH_MODEL)
    options = arguments.parse_args()
    talk, lines = (
        read_disfluency_model(options.model),
        list(map(split_words, sentences_in(options.test))),
    )
    tested, lengths = set(map(tuple, lines)), range(min(map(len, lines)), max(map(len, lines)) + 1)
    others = [
        w
        for path in options.held_out
        for w in transcript_sentences(read_text(path))
        if tuple(w) not in tested
    ]
    chosen = picked(others, lengths, range(2, lengths.stop))
    rest = [words for words in others if words not in chosen and len(words) in lengths]
    test, development, training = (
        [cleaned(words, talk, FILLED_PAUSES) for words in own] for own in (lines, chosen, rest[::3])
    )
    # The source's hesitant sentences had just three.
    three = [cleaned(words, talk, FILLED_PAUSES) for words in picked(lines, lengths, range(3, 4))]
    report_hesitation(talk, {"development": development, "test": test, "three": three})
    for name, share in SHARES.items():
        mixed = replace(talk, recurrent_share=share)
        report_one(name, lambda own, mixed=mixed: gains(mixed, own), development, test)
    svm = make_pipeline(StandardScaler(), LinearSVC(class_weight="balanced"))
    tree = DecisionTreeClassifier(min_samples_leaf=50, ccp_alpha=2e-5, random_state=0)
    for name, model in (("svm", svm), ("tree", tree)):
        report_one(name, classifier(model, talk, training), development, test)
    for name, share in SHARES.items():
        everything = [cleaned(words, talk, talk.fillers) for words in lines]
        report_several(name, replace(talk, recurrent_share=share), everything)


if __name__ == "__main__":
    main()
