"""What training must know of all the labels, gathered from a batch of them at a time."""

import secrets
from collections.abc import Iterable, Sequence
from functools import reduce
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.archive import write_array
from ...core.arrays import Ints
from ...text.labels.context import ABSENT, PHONE_FIELDS, Contexts, concatenate_contexts
from ...text.phones import Phone

_WIDTH = PHONE_FIELDS.index("phone+2") + 1


def collect_values(batches: Iterable[Contexts]) -> Contexts:
    """Return few rows, in which each field has just the values that it has in the batches."""

    def merge(first: Contexts, second: Contexts) -> Contexts:
        both = concatenate_contexts([first, second])
        ordered = np.sort(both.values, axis=0)
        return Contexts(both.phones, ordered[np.append(True, np.diff(ordered, axis=0).any(axis=1))])

    return reduce(merge, batches)


class QuinphoneCounts(NamedTuple):
    """The file holds the quinphones' keys in order, and their counts, shape (2, n_quinphones)."""

    path: Path
    phones: tuple[Phone, ...]

    def look_up(self, contexts: Contexts) -> Ints:
        """Return how often each row's quinphone was counted, shape (n_phones,)."""
        keys, counts = np.load(self.path, mmap_mode="r")
        return np.array(counts[np.searchsorted(keys, _quinphone_keys(contexts, self.phones))])


def count_quinphones(
    batches: Iterable[Contexts], phones: tuple[Phone, ...], folder: Path
) -> QuinphoneCounts:
    """``phones`` must hold all those of ``batches``."""
    table: Ints = np.zeros((2, 0), np.int64)
    waiting, n_waiting = [], 0
    for contexts in batches:
        waiting.append(_quinphone_keys(contexts, phones))
        n_waiting += len(contexts)
        # Merging every batch would take time by the square of their number.
        if n_waiting > table.shape[1]:
            table, waiting, n_waiting = _add_keys(table, waiting), [], 0
    path = folder / f"quinphones-{secrets.token_hex(8)}.npy"
    write_array(path, _add_keys(table, waiting))
    return QuinphoneCounts(path, phones)


def _add_keys(table: Ints, added: Sequence[Ints]) -> Ints:
    keys, places = np.unique(np.concatenate([table[0], *added]), return_inverse=True)
    counts = np.bincount(places[table.shape[1] :], minlength=len(keys))
    counts[places[: table.shape[1]]] += table[1]
    return np.stack([keys, counts])


def _quinphone_keys(contexts: Contexts, phones: Sequence[Phone]) -> Ints:
    digits = contexts.reindex(phones).values[:, :_WIDTH].astype(np.int64) - ABSENT
    return digits @ (len(phones) + 1) ** np.arange(_WIDTH, dtype=np.int64)
