"""The labels of an aligned utterance, and the scratch files that hold a shard of them."""

import secrets
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.archive import read_archive, write_archive
from ...core.arrays import Ints
from ...text.labels.context import Contexts
from ...text.phones import phone_from_ipa


class AlignedLabels(NamedTuple):
    """``edges`` are the frames of the phones and pauses, shape (n_phones + 1,).

    ``forms`` holds each word that has variants, with the labels of the one nearest to what was
    said. ``words`` holds every word, with the punctuation after it. ``symbols`` spell the nearest
    forms, weak ones too, for an n-gram.
    """

    contexts: Contexts
    edges: Ints
    forms: tuple[tuple[str, str], ...]
    words: tuple[tuple[str, str], ...]
    symbols: tuple[str, ...]


class StoredLabels(NamedTuple):
    path: Path
    number: int

    def load(self) -> AlignedLabels:
        return _read_shard(self.path)[self.number]


def store_labels(shard: Sequence[AlignedLabels], folder: Path) -> list[StoredLabels]:
    """Each file has a new name, so no process can remember an older one in its place."""
    path = folder / f"labels-{secrets.token_hex(8)}.npz"
    rows = [
        (len(own.contexts), [p.ipa for p in own.contexts.phones], own.forms, own.words, own.symbols)
        for own in shard
    ]
    arrays = {
        "values": np.concatenate([own.contexts.values for own in shard]),
        "edges": np.concatenate([own.edges for own in shard]),
    }
    write_archive(path, {"utterances": rows}, arrays, compress=False, durable=False)
    return [StoredLabels(path, number) for number in range(len(shard))]


# Examples are read in order, and a job's shard seldom lies in more files than this.
@lru_cache(maxsize=4)
def _read_shard(path: Path) -> list[AlignedLabels]:
    header, arrays = read_archive(path)
    shard, start = [], 0
    for number, (n_phones, phones, forms, words, symbols) in enumerate(header["utterances"]):
        # Copies, so that an utterance that is kept does not keep its whole shard.
        values = arrays["values"][start : start + n_phones].copy()
        edges = arrays["edges"][start + number : start + number + n_phones + 1].copy()
        contexts = Contexts(tuple(map(phone_from_ipa, phones)), values)
        pairs = tuple(map(tuple, forms)), tuple(map(tuple, words))
        shard.append(AlignedLabels(contexts, edges, *pairs, tuple(symbols)))
        start += n_phones
    return shard
