"""Train configs/homographs.model on Google's labelled sentences from Wikipedia.

With --held-out, every fourth sentence is written there and left out, to score the model on.
"""

import argparse
import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import log_softmax
from sklearn.cluster import MiniBatchKMeans
from sklearn.utils.extmath import randomized_svd

from voicewright.core.archive import write_archive
from voicewright.core.textfile import read_text
from voicewright.text.g2p import homographs
from voicewright.text.g2p.homographs import EDGE, RARE, HomographModel, english_readings, stand_in
from voicewright.text.g2p.lexicon import Lexicon
from voicewright.text.language.loader import load_language
from voicewright.text.normalise.tokens import tokenise

EVERYDAY = Path(__file__).with_name("everyday-homographs.txt")
MIN_COUNT, N_NEIGHBOURS, N_DIMENSIONS, N_CLUSTERS = 5, 500, 48, (32, 100, 300)
MAX_READINGS, N_KEPT, EVERYDAY_WEIGHT = 3, 20_000, 3
LEXICON = Lexicon(load_language("en-us"))


class Case(NamedTuple):
    tokens: list[str]
    place: int
    reading: int


def read_rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(read_text(path).splitlines(), delimiter="\t"))


def make_case(before: str, word: str, after: str, reading: int) -> Case:
    tokens = tokenise(before + word + after, LEXICON)
    written = [part for token in tokens for part in (token.text, token.end) if part]
    places = [n for n, token in enumerate(written) if token.lower() == word.lower()]
    return Case(written, places[len(re.findall(rf"(?i)\b{word}\b", before))], reading)


def wikipedia_cases(rows: Sequence[dict[str, str]], ids: Path) -> Iterator[Case]:
    listed, numbers = Counter(), {}
    for row in read_rows(ids):
        numbers[row["wordid"]] = listed[row["homograph"]]
        listed[row["homograph"]] += 1
    assert listed == {word: len(own) for word, own in english_readings().items()}
    for row in rows:
        text, start, end = row["sentence"].encode(), int(row["start"]), int(row["end"])
        parts = (part.decode() for part in (text[:start], text[start:end], text[end:]))
        yield make_case(*parts, numbers[row["wordid"]])


def everyday_cases() -> Iterator[Case]:
    for before, word, name, after in re.findall(
        r"(?m)^([^#\n]*?)(\w+)/(\w+)(.*)", read_text(EVERYDAY)
    ):
        yield make_case(before, word, after, list(english_readings()[word.lower()]).index(name))


def cluster_words(sentences: Sequence[Sequence[str]]) -> dict[str, str]:
    """Words with like neighbours are alike in their part of speech (Schütze 1995)."""
    tokens = [token for sentence in sentences for token in (*sentence, EDGE)]
    counts = Counter(map(str.lower, tokens))
    keys = [own.lower() if counts[own.lower()] >= MIN_COUNT else stand_in(own) for own in tokens]
    counts = Counter(keys)
    keys = [key if counts[key] >= MIN_COUNT else RARE for key in keys]
    numbers = {key: n for n, (key, _) in enumerate(Counter(keys).most_common())}
    words, shares = np.array([numbers[key] for key in keys]), []
    for offset in (-2, -1, 1, 2):
        neighbours = np.roll(np.minimum(words, N_NEIGHBOURS), -offset)
        seen = sparse.csr_array((1 / np.bincount(words)[words], (words, neighbours)))
        shares.append(seen.sqrt() / abs(offset))
    axes, strengths, _ = randomized_svd(sparse.hstack(shares).tocsr(), N_DIMENSIONS, random_state=0)
    # The first axis is little but frequency.
    points = (axes * strengths**0.7)[:, 1:]
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    weights = np.sqrt(np.bincount(words))
    levels = [
        MiniBatchKMeans(n, random_state=0, n_init=1, batch_size=4096).fit(
            points, sample_weight=weights
        )
        for n in N_CLUSTERS
    ]
    return {
        key: "".join(chr(0x100 + own.labels_[n]) for own in levels) for key, n in numbers.items()
    }


def fit_weights(model: HomographModel, cases: Sequence[Case]) -> dict[str, float]:
    """Fit all the features, and then again those that mattered most."""
    numbers, rows, columns = {}, [], []
    absent = np.full((len(cases), MAX_READINGS), -99.0)
    for n, case in enumerate(cases):
        for reading, features in enumerate(model.features(case.tokens, case.place)):
            absent[n, reading] = 0
            rows += [MAX_READINGS * n + reading] * len(features)
            columns += [numbers.setdefault(feature, len(numbers)) for feature in features]
    matrix = sparse.csr_array((np.ones(len(rows)), (rows, columns)), (absent.size, len(numbers)))
    truth = np.eye(MAX_READINGS)[[case.reading for case in cases]]

    def fit(inputs: sparse.csr_array, penalty: float) -> np.ndarray:
        def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
            logs = log_softmax((inputs @ weights).reshape(absent.shape) + absent, axis=1)
            slopes = inputs.T @ (np.exp(logs) - truth).ravel() + penalty * weights
            return penalty / 2 * weights @ weights - (logs * truth).sum(), slopes

        options = {"maxiter": 60, "maxcor": 5}
        return minimize(
            loss, np.zeros(inputs.shape[1]), jac=True, method="L-BFGS-B", options=options
        ).x

    kept = np.sort(np.argsort(-abs(fit(matrix, 1.0)), kind="stable")[:N_KEPT])
    return dict(zip(np.array([*numbers], object)[kept], fit(matrix[:, kept], 1.0), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="has reading/homographs.tsv and text/pool-en.txt.gz"
    )
    parser.add_argument("--held-out", type=Path)
    options = parser.parse_args()
    rows = read_rows(options.data / "reading/homographs.tsv")
    if options.held_out:
        with options.held_out.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), delimiter="\t")
            writer.writeheader()
            writer.writerows(rows[::4])
        del rows[::4]
    cases = list(wikipedia_cases(rows, options.data / "reading/homograph-ids.tsv"))
    pool = read_text(options.data / "text/pool-en.txt.gz").translate(str.maketrans("’;:", "',,"))
    sentences = [re.findall(r"[^\W_]+(?:'\w+)?|[.,?!]", line) for line in pool.splitlines()]
    model = HomographModel(cluster_words(sentences + [case.tokens for case in cases]), {})
    fitted = fit_weights(model, cases + [*everyday_cases()] * EVERYDAY_WEIGHT)
    header = {"clusters": model.clusters, "features": list(fitted)}
    weights = np.array([*fitted.values()], np.float16)
    write_archive(homographs.ENGLISH_MODEL, header, {"weights": weights})


if __name__ == "__main__":
    main()
