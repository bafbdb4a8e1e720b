"""The loops built from native/. An array to fill must be contiguous, and of its own type."""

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
    transforms: Floats,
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

def solve_trajectory(means: Floats, precisions: Floats, rows: Ints, statics: Floats, /) -> None:
    """Fill ``statics``, as `mlpg` says."""

def step_adam(
    gradient: Floats,
    weights: Floats,
    momentum: Floats,
    spread: Floats,
    average: Floats,
    factors: Floats,
    /,
) -> None:
    """``factors`` are the clipping, rate, decay, averaging, both betas and epsilon."""

def normalise_rows(rows: Floats, epsilon: float, outputs: Floats, gains: Floats, /) -> None:
    """Fill ``outputs`` with standardised rows, and ``gains`` with their scales."""

def pull_normalised(gradient: Floats, outputs: Floats, gains: Floats, pulled: Floats, /) -> None:
    """Fill ``pulled`` with the gradient of what `normalise_rows` was given."""

def gate_units(
    values: Floats, inputs: Floats, is_kept: Bools, gain: float, gated: Floats, /
) -> None:
    """Fill ``gated`` with ``values`` times ``gain`` where a kept input is over 0, and else 0."""

def gather_tiles(matrix: Floats, places: Ints, rows: Floats, tiles: Floats, /) -> None:
    """Fill each tile with ``matrix`` times the rows at its places. A negative place has zeros."""

def scatter_tiles(matrix: Floats, places: Ints, rows: Floats, tiles: Floats, /) -> None:
    """Add to ``rows`` what the transpose of `gather_tiles` gives."""

def move_boundaries(
    cepstra: Floats, edges: Ints, depths: Floats, is_movable: Bools, moved: Ints, /
) -> None:
    """Fill ``moved``. Each phone's targets lie the share ``depths`` of it from its ends."""

def score_states(
    values: Floats,
    is_present: Bools,
    earliest: Ints,
    latest: Ints,
    means: Floats,
    precisions: Floats,
    constants: Floats,
    absent: Floats,
    scores: Floats,
    /,
) -> None:
    """Add one stream's log likelihoods to ``scores``."""

def sum_segmentations(
    scores: Floats,
    earliest: Ints,
    latest: Ints,
    means: Floats,
    variances: Floats,
    gammas: Floats,
    durations: Floats,
    total: Floats,
    /,
) -> None:
    """Fill the last three, as `forward_backward` says."""

def accumulate_states(
    values: Floats, is_present: Bools, gammas: Floats, earliest: Ints, rows: Floats, /
) -> None:
    """Fill ``rows`` with each state's statistics of one stream."""

def pick_best_gaussians(densities: Floats, firsts: Ints, scores: Floats, /) -> None:
    """Fill ``scores``, by frame and state, from ``densities``, by Gaussian and frame."""

def accumulate_mixtures(
    moments: Floats, states: Ints, firsts: Ints, coefficients: Floats, sums: Floats, best: Ints, /
) -> None:
    """Share each frame among its state's Gaussians in ``sums``, with the likeliest in ``best``."""

def correlate_frames(
    samples: Floats, first: Ints, second: Ints, widths: Ints, correlations: Floats, /
) -> None:
    """Fill ``correlations`` for the pairs of frames centred on ``first`` and ``second``."""

def find_heaviest_path(
    n_far: Ints, starts: Ints, ends: Ints, weights: Floats, is_on_path: Bools, is_linked: Bools, /
) -> None:
    """Fill the last two. The path may leap to a vertex from any of the first ``n_far``."""

def choose_candidates(
    octaves: Floats, scores: Floats, switch_cost: float, octave_cost: float, choices: Ints, /
) -> None:
    """Fill ``choices`` by Viterbi search. One past the last candidate is unvoiced, and scores 0."""

def multiply_rows(
    left: Floats, right: Floats, lefts: Ints, rights: Ints, products: Floats, /
) -> None:
    """Fill ``products`` with the dot products of the rows ``lefts`` and ``rights``."""

def classify_phones(answers: Bools, starts: Ints, ends: Ints, classes: Ints, /) -> None:
    """Number the phones so that those of one number answer a field's run of questions alike."""

def sum_classes(rows: Floats, classes: Ints, members: Ints, sums: Floats, /) -> None:
    """Fill ``sums`` with those of the members' rows in each class."""

def score_questions(
    sums: Floats,
    firsts: Ints,
    fields: Ints,
    answers: Bools,
    asked: Ints,
    min_phones: float,
    variance_floor: float,
    gains: Floats,
    /,
) -> None:
    """Fill ``gains`` in log likelihood, with -inf where a side would have too few phones."""

def search_graph(
    scores: Floats,
    columns: Ints,
    finals: Floats,
    firsts: Ints,
    targets: Ints,
    weights: Floats,
    beam: float,
    path: Ints,
    /,
) -> None:
    """Fill ``path`` with the arc into each frame, or with -1. Arcs are in the order of sources."""

def score_gaps(scores: Floats, columns: Ints, gaps: Ints, at_gaps: Floats, /) -> None:
    """Fill ``at_gaps`` with the best score of the first t frames that ends at each of ``gaps``."""

def warp_time(costs: Floats, stall_cost: float, path: Ints, /) -> None:
    """Put the cheapest path at the end of ``path``, which has room for both sequences."""

def window_frames(
    samples: Floats,
    centres: Ints,
    half_widths: Floats,
    terms: Floats,
    frames: Floats,
    energies: Floats,
    /,
) -> None:
    """Fill ``frames`` without their means, and the ``energies`` of the windows, then the frames."""

def smooth_powers(spectra: Floats, pitch_bins: Floats, gains: Floats, smoothed: Floats, /) -> None:
    """Fill ``smoothed`` with the power, averaged over two thirds of the pitch, times ``gains``."""

def lifter_cepstra(pitch_bins: Floats, cepstra: Floats, /) -> None:
    """Take the harmonics out of ``cepstra``."""

def find_group_delays(
    spectra: Floats, pitch_bins: Floats, gains: Floats, ripples: Floats, /
) -> None:
    """Fill ``ripples`` with the static group delay, less its mean over one harmonic."""
