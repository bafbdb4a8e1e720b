"""Names for array types, and the decorator for compiled loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

F = TypeVar("F", bound=Callable[..., Any])


def find_runs(mask: Bools) -> list[tuple[int, int]]:
    """Return the start and the end (one past the last) of each run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def are_finite_halves(halves: Floats) -> bool:
    """Half-precision floats are judged by their bits, as `np.isfinite` takes 20 times as long."""
    positive, negative = (halves.view(kind).max(initial=0) for kind in (np.int16, np.uint16))
    return bool(positive < 0x7C00 and negative < 0xFC00)


def robust_z_scores(values: Floats, min_spread: float) -> Floats:
    """Standardise along the first axis by median and quartiles, which outliers cannot move."""
    low, middle, high = np.percentile(values, [25, 50, 75], axis=0)
    result: Floats = (values - middle) / np.maximum((high - low) / 1.349, min_spread)
    return result


def compiled(function: F) -> F:
    """Compile a loop with numba, cached on disk. Other threads run meanwhile.

    Sums may be reordered so that they vectorise; infinities keep their meaning.
    """
    import numba

    return cast(F, numba.njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})(function))
