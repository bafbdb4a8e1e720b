"""The loops built from native/. Arrays must be contiguous, and of the signatures' types."""

from ..core.arrays import Bools, Floats, Ints

def average_leaves(
    halves: Ints, steps: Ints, sets: Ints, means: Floats, variances: Floats, log_per_step: float, /
) -> None:
    """Add to ``means`` and ``variances`` what `CodedGaussians.average` returns."""

def find_leaves(roots: Ints, nodes: Ints, answers: Bools, leaves: Ints, is_turned: bool, /) -> None:
    """Fill ``leaves``, as `Trees.leaves` says. Turned ``answers`` have a row for each question."""

def pack_matrix(halves: Ints, shares: Floats, panels: Ints, scales: Floats, /) -> None:
    """Fill a `Matrix` of matrix.h with the sum of some matrices, each times its share."""

def run_stack(
    panels: Ints,
    columns: Floats,
    dilations: Ints,
    inputs: Floats,
    state: Floats,
    outputs: Floats,
    width: int,
    max_bits: int,
    /,
) -> None:
    """Add a `ResidualStack`'s outputs to ``outputs``. ``state`` begins as what is added to it."""

def fill_pulse_train(cycles: Floats, pulses: Floats, hop: float, /) -> None:
    """Fill ``pulses``, as `pulse_train` says."""

def filter_excitation(
    bins: Floats,
    turns: Floats,
    knot_places: Floats,
    cepstra: Floats,
    filter_gains: Floats,
    pulses: Floats,
    noise: Floats,
    summed: Floats,
    hop: float,
    lead: int,
    /,
) -> None:
    """Add each frame's sound to ``summed``, ``lead`` samples later than its sources have it."""

def add_pulses(
    bins: Floats,
    turns: Floats,
    spread: Floats,
    noise: Floats,
    cepstra: Floats,
    f0_hz: Floats,
    aperiodicity_db: Floats,
    summed: Floats,
    lead: int,
    frames_per_sample: float,
    rate_hz: float,
    /,
) -> None:
    """Add each period that starts in ``summed``, whose end is room for two responses."""

def fill_noise(samples: Floats, /) -> None:
    """Fill ``samples`` with white noise of unit variance, the same each time."""

def solve_trajectory(
    means: Floats,
    precisions: Floats,
    rows: Ints,
    statics: Floats,
    /,
) -> None:
    """Fill ``statics``, as `mlpg` says."""
