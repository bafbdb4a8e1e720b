"""The loops of building refuse what would lead them outside their arrays."""

import numpy as np
import pytest

from voicewright.dsp import _native


def f(*shape):
    return np.ones(shape, np.float32)


def d(*shape):
    return np.ones(shape)


def b(*shape):
    return np.ones(shape, bool)


def q(*values):
    return np.array(values, np.int64)


LIMITS = q(0, 1, 4), q(0, 3, 4)
# Each loop's arguments, then by its place each argument that is to be spoilt.
CALLS = {
    "search_graph": (
        (f(2, 2), q(0, 1), d(2), q(0, 1, 2), q(1, 1), d(2), 9, q(0, 0)),
        {1: q(0, 2), 3: q(0, 1, 3), 4: q(1, 2)},
    ),
    "score_gaps": (
        (f(2, 2), q(0, 1, 0), q(0, 2), d(2, 3)),
        {1: q(0, 2, 0), 2: q(0, 3), 3: d(2, 2)},
    ),
    "pick_best_gaussians": ((f(3, 2), q(0, 1, 3), f(2, 2)), {1: q(0, 1, 4)}),
    "accumulate_mixtures": (
        (f(2, 3), q(0, 1), q(0, 1, 2), f(2, 3), d(2, 3), q(0, 0)),
        {1: q(0, 2), 2: q(0, 2, 2)},
    ),
    "move_boundaries": (
        (f(4, 2), q(0, 2, 4), d(2) / 2, b(2), q(0, 0, 0)),
        {1: q(0, 2, 5), 2: d(2)},
    ),
    "score_states": (
        (f(4, 2), b(4), *LIMITS, f(2, 2), f(2, 2), d(2), d(2), d(2, 3)),
        {2: q(-1, 1, 4), 3: q(0, 3, 5), 8: d(2, 2)},
    ),
    "sum_segmentations": (
        (d(2, 3), *LIMITS, d(2), d(2), d(2, 3), d(2, 2), d(1)),
        {1: q(0, 0, 4), 2: q(1, 3, 4)},
    ),
    "accumulate_states": (
        (f(4, 2), b(4), d(2, 3), LIMITS[0], d(2, 7)),
        {3: q(-1, 1, 4), 4: d(2, 6)},
    ),
    "classify_phones": (
        (b(2, 3), q(0), q(3), np.zeros((2, 1), np.int32)),
        {1: q(-1), 2: q(4)},
    ),
    "sum_classes": (
        (f(2, 5), np.zeros((2, 1), np.int32), q(1), f(1, 5)),
        {1: np.ones((2, 1), np.int32), 2: q(2)},
    ),
    "score_questions": (
        (f(2, 5), q(0, 2), q(0), b(1, 2), q(0), 1, 0.01, d(1)),
        {1: q(0, 3), 2: q(1), 3: b(1, 1), 4: q(1)},
    ),
    "gather_tiles": ((f(2, 1), q(2)[None], f(3, 4), f(2, 1, 4)), {1: q(3)[None]}),
    "scatter_tiles": ((f(2, 1), q(2)[None], f(3, 4), f(2, 1, 4)), {1: q(3)[None]}),
    "correlate_frames": ((d(9), q(2), q(6), q(4), d(1)), {1: q(-1), 2: q(10), 3: q(-4)}),
    "find_heaviest_path": (
        (q(0, 0), q(0), q(1), d(1), b(2), b(2)),
        {0: q(0, 2), 1: q(-1), 2: q(2)},
    ),
    "multiply_rows": ((f(2, 3), f(1, 3), q(1), q(0), f(1)), {2: q(2), 3: q(1)}),
    "warp_time": ((f(2, 3), 0, np.zeros((5, 2), np.int64)), {2: np.zeros((2, 2), np.int64)}),
    "window_frames": ((d(9), q(4), d(1), d(3), f(1, 4), d(2, 1)), {0: d(0), 2: 2 * d(1)}),
    "smooth_powers": ((f(1, 18), d(1), d(1), f(1, 9)), {0: f(1, 9), 1: 8 * d(1)}),
    "lifter_cepstra": ((d(1), f(1, 9)), {0: np.nan * d(1)}),
    "find_group_delays": ((f(5, 1, 18), d(1), d(2, 1), f(1, 9)), {0: f(5, 1, 9), 1: -d(1)}),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_loop_refuses_a_bad_index_or_size(name):
    loop, (arguments, faults) = getattr(_native, name), CALLS[name]
    loop(*arguments)
    for place, fault in faults.items():
        with pytest.raises(ValueError, match=name):
            loop(*arguments[:place], fault, *arguments[place + 1 :])
