"""The loops in C, built from native/. Arrays must be contiguous, and of these types."""

import numpy as np
from numpy.typing import NDArray

def add_pulses(
    bins: NDArray[np.float32],
    turns: NDArray[np.float32],
    noise: NDArray[np.float32],
    cepstra: NDArray[np.float64],
    f0_hz: NDArray[np.float64],
    aperiodicity_db: NDArray[np.float64],
    summed: NDArray[np.float64],
    lead: int,
    frames_per_sample: float,
    rate_hz: float,
    /,
) -> object:
    """Add each period that starts in ``summed``, whose end is room for two responses."""

def fill_noise(samples: NDArray[np.float32], /) -> object:
    """Fill ``samples`` with white noise of unit variance, the same each time."""

def solve_trajectory(
    means: NDArray[np.float64],
    precisions: NDArray[np.float64],
    rows: NDArray[np.int64],
    statics: NDArray[np.float64],
    /,
) -> object:
    """Fill ``statics``, as `most_likely_trajectory` says."""

def step_adam(
    gradient: NDArray[np.float32],
    weights: NDArray[np.float32],
    momentum: NDArray[np.float32],
    spread: NDArray[np.float32],
    average: NDArray[np.float32],
    factors: NDArray[np.float32],
    /,
) -> object:
    """``factors`` are the clipping, rate, decay, averaging, both betas and epsilon."""

def normalise_rows(
    rows: NDArray[np.float32],
    epsilon: float,
    outputs: NDArray[np.float32],
    gains: NDArray[np.float32],
    /,
) -> object:
    """Fill ``outputs`` with standardised rows, and ``gains`` with their scales."""

def pull_normalised(
    gradient: NDArray[np.float32],
    outputs: NDArray[np.float32],
    gains: NDArray[np.float32],
    pulled: NDArray[np.float32],
    /,
) -> object:
    """Fill ``pulled`` with the gradient of what `normalise_rows` was given."""

def gate_units(
    values: NDArray[np.float32],
    inputs: NDArray[np.float32],
    is_kept: NDArray[np.bool_],
    gain: float,
    gated: NDArray[np.float32],
    /,
) -> object:
    """Fill ``gated`` with ``values`` times ``gain`` where a kept input is over 0, and else 0."""

def gather_tiles(
    matrix: NDArray[np.float32],
    places: NDArray[np.int64],
    rows: NDArray[np.float32],
    tiles: NDArray[np.float32],
    /,
) -> object:
    """Fill each tile with ``matrix`` times the rows at its places. A negative place has zeros."""

def scatter_tiles(
    matrix: NDArray[np.float32],
    places: NDArray[np.int64],
    rows: NDArray[np.float32],
    tiles: NDArray[np.float32],
    /,
) -> object:
    """Add to ``rows`` what the transpose of `gather_tiles` gives."""

def move_boundaries(
    cepstra: NDArray[np.float32],
    edges: NDArray[np.int64],
    depths: NDArray[np.float64],
    is_movable: NDArray[np.bool_],
    moved: NDArray[np.int64],
    /,
) -> object:
    """Fill ``moved``. Each phone's targets lie the share ``depths`` of it from its ends."""

def score_states(
    values: NDArray[np.float32],
    is_present: NDArray[np.bool_],
    earliest: NDArray[np.int64],
    latest: NDArray[np.int64],
    means: NDArray[np.float32],
    precisions: NDArray[np.float32],
    constants: NDArray[np.float64],
    absent: NDArray[np.float64],
    scores: NDArray[np.float64],
    /,
) -> object:
    """Add one stream's log likelihoods to ``scores``."""

def sum_segmentations(
    scores: NDArray[np.float64],
    earliest: NDArray[np.int64],
    latest: NDArray[np.int64],
    means: NDArray[np.float64],
    variances: NDArray[np.float64],
    gammas: NDArray[np.float64],
    durations: NDArray[np.float64],
    total: NDArray[np.float64],
    /,
) -> object:
    """Fill the last three, as `forward_backward` says."""

def accumulate_states(
    values: NDArray[np.float32],
    is_present: NDArray[np.bool_],
    gammas: NDArray[np.float64],
    earliest: NDArray[np.int64],
    rows: NDArray[np.float64],
    /,
) -> object:
    """Fill ``rows`` with each state's statistics of one stream."""

def pick_best_gaussians(
    densities: NDArray[np.float32],
    firsts: NDArray[np.int64],
    scores: NDArray[np.float32],
    /,
) -> object:
    """Fill ``scores``, by frame and state, from ``densities``, by Gaussian and frame."""

def accumulate_mixtures(
    moments: NDArray[np.float32],
    states: NDArray[np.int64],
    firsts: NDArray[np.int64],
    coefficients: NDArray[np.float32],
    sums: NDArray[np.float64],
    best: NDArray[np.int64],
    /,
) -> object:
    """Share each frame among its state's Gaussians in ``sums``, with the likeliest in ``best``."""

def correlate_frames(
    samples: NDArray[np.float64],
    first: NDArray[np.int64],
    second: NDArray[np.int64],
    widths: NDArray[np.int64],
    correlations: NDArray[np.float64],
    /,
) -> object:
    """Fill ``correlations`` for the pairs of frames centred on ``first`` and ``second``."""

def find_heaviest_path(
    n_far: NDArray[np.int64],
    starts: NDArray[np.int64],
    ends: NDArray[np.int64],
    weights: NDArray[np.float64],
    is_on_path: NDArray[np.bool_],
    is_linked: NDArray[np.bool_],
    /,
) -> object:
    """Fill the last two. The path may leap to a vertex from any of the first ``n_far``."""

def choose_candidates(
    octaves: NDArray[np.float64],
    scores: NDArray[np.float64],
    switch_cost: float,
    octave_cost: float,
    choices: NDArray[np.int64],
    /,
) -> object:
    """Fill ``choices`` by Viterbi search. One past the last candidate is unvoiced, and scores 0."""

def multiply_rows(
    left: NDArray[np.float32],
    right: NDArray[np.float32],
    lefts: NDArray[np.int64],
    rights: NDArray[np.int64],
    products: NDArray[np.float32],
    /,
) -> object:
    """Fill ``products`` with the dot products of the rows ``lefts`` and ``rights``."""

def classify_phones(
    answers: NDArray[np.bool_],
    starts: NDArray[np.int64],
    ends: NDArray[np.int64],
    classes: NDArray[np.int32],
    /,
) -> object:
    """Number the phones so that those of one number answer a field's run of questions alike."""

def sum_classes(
    rows: NDArray[np.float32],
    classes: NDArray[np.int32],
    members: NDArray[np.int64],
    sums: NDArray[np.float32],
    /,
) -> object:
    """Fill ``sums`` with those of the members' rows in each class."""

def score_questions(
    sums: NDArray[np.float32],
    firsts: NDArray[np.int64],
    fields: NDArray[np.int64],
    answers: NDArray[np.bool_],
    asked: NDArray[np.int64],
    min_phones: float,
    variance_floor: float,
    gains: NDArray[np.float64],
    /,
) -> object:
    """Fill ``gains`` in log likelihood, with -inf where a side would have too few phones."""

def search_graph(
    scores: NDArray[np.float32],
    columns: NDArray[np.int64],
    finals: NDArray[np.float64],
    firsts: NDArray[np.int64],
    targets: NDArray[np.int64],
    weights: NDArray[np.float64],
    beam: float,
    path: NDArray[np.int64],
    /,
) -> object:
    """Fill ``path`` with the arc into each frame, or with -1. Arcs are in the order of sources."""

def score_gaps(
    scores: NDArray[np.float32],
    columns: NDArray[np.int64],
    gaps: NDArray[np.int64],
    at_gaps: NDArray[np.float64],
    /,
) -> object:
    """Fill ``at_gaps`` with the best score of the first t frames that ends at each of ``gaps``."""

def warp_time(
    costs: NDArray[np.float32],
    stall_cost: float,
    path: NDArray[np.int64],
    /,
) -> object:
    """Put the cheapest path at the end of ``path``, which has room for both sequences."""

def window_frames(
    samples: NDArray[np.float64],
    centres: NDArray[np.int64],
    half_widths: NDArray[np.float64],
    terms: NDArray[np.float64],
    frames: NDArray[np.float32],
    energies: NDArray[np.float64],
    /,
) -> object:
    """Fill ``frames`` without their means, and the ``energies`` of the windows, then the frames."""

def smooth_powers(
    spectra: NDArray[np.float32],
    pitch_bins: NDArray[np.float64],
    gains: NDArray[np.float64],
    smoothed: NDArray[np.float32],
    /,
) -> object:
    """Fill ``smoothed`` with the power, averaged over two thirds of the pitch, times ``gains``."""

def lifter_cepstra(
    pitch_bins: NDArray[np.float64],
    cepstra: NDArray[np.float32],
    /,
) -> object:
    """Take the harmonics out of ``cepstra``."""

def find_group_delays(
    spectra: NDArray[np.float32],
    pitch_bins: NDArray[np.float64],
    gains: NDArray[np.float64],
    ripples: NDArray[np.float32],
    /,
) -> object:
    """Fill ``ripples`` with the static group delay, less its mean over one harmonic."""
