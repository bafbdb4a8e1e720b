"""Counting the units of each sentence."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...core.arrays import Ints
from ...text.phones import PAUSE
from .pool import Pool, SymbolSequences

UNIT_SIZES = {"phone": 1, "diphone": 2, "triphone": 3, "quinphone": 5, "word-bigram": 2}
_MAX_TABLE = 1 << 24


class Units(NamedTuple):
    """``counts`` is sparse, (n_sentences, n_units). ``places`` is where each first starts."""

    counts: Any
    strings: SymbolSequences
    places: Ints
    size: int

    def name(self, unit: int) -> str:
        codes = self.strings.codes[self.places[unit] :][: self.size]
        return "-".join(self.strings.names[code] for code in codes)


def count_units(pool: Pool, unit: str) -> Units:
    strings, size = pool.words if unit == "word-bigram" else pool.phones, UNIT_SIZES[unit]
    codes, starts = strings.codes, strings.starts
    starts_unit = np.ones(len(codes), bool)
    for back in range(1, size):
        starts_unit[np.maximum(starts[1:] - back, starts[:-1])] = False
    # A join after a pause is free, so a mark begins no bigram. Nor is a pause a phone.
    barred = {"word-bigram": tuple(".,?!"), "phone": (PAUSE.name,)}.get(unit, ())
    starts_unit &= ~np.array([name in barred for name in strings.names], bool)[codes]
    places = np.flatnonzero(starts_unit).astype(np.int32)
    keys = np.zeros(len(places), np.int64)
    for offset in range(size):
        keys = keys * len(strings.names) + codes[places + offset]
    if len(strings.names) ** size <= _MAX_TABLE:
        is_seen = np.bincount(keys) > 0
        kinds, columns = np.flatnonzero(is_seen), (np.cumsum(is_seen, dtype=np.int32) - 1)[keys]
    else:
        kinds = np.unique(keys)
        columns = np.searchsorted(kinds, keys).astype(np.int32)
    firsts = np.zeros(len(kinds), np.int32)
    firsts[columns[::-1]] = places[::-1]
    rows = np.searchsorted(places, starts).astype(np.int32)
    counts = csr_array((np.ones(len(keys), np.float32), columns, rows), (len(rows) - 1, len(kinds)))
    counts.sum_duplicates()
    return Units(counts, strings, firsts, size)
