"""The trajectory simulator."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..core.errors import InputError
from ..export.targets import require_plot_name, write_plot
from ..measure.trajectory.rules import RULES
from ..measure.trajectory.simulation import Trajectory, simulate_path, trajectory_figure
from ..measure.trajectory.space import random_space, vowel_space
from ..voice.controls.table import check_value

_N_TARGETS = 5


def simulate_trajectory(
    targets: Sequence[str] = (),
    *,
    vowels: str | Path | None = None,
    rule: str = "shortest",
    clarity: float = 0.0,
    noise: float = 0.0,
    seed: int = 0,
    plot: str | Path | None = None,
) -> Trajectory:
    """Move through random points, or the ``vowels`` in the JSON of `measure acoustics`."""
    if rule not in RULES:
        raise InputError(f"`{rule}` is not a rule. Choose from: {', '.join(RULES)}.")
    if not 0 <= noise <= 1 or seed < 0:
        raise InputError("Give a noise from 0 to 1, and a seed of 0 or more.")
    require_plot_name(plot)
    rng = np.random.default_rng(seed)
    space = vowel_space(Path(vowels)) if vowels else random_space(rng)
    numbers = {name.casefold(): n for n, name in enumerate(space.names)}
    for name in targets:
        if name.casefold() not in numbers:
            raise InputError(f"There is no point `{name}`. Choose from: {' '.join(space.names)}.")
    others = rng.permutation(np.delete(np.arange(len(space.names)), space.neutral))
    order = [numbers[name.casefold()] for name in targets] or others[:_N_TARGETS].tolist()
    check_value("clarity", clarity)
    result = simulate_path(space, order, rule, clarity, noise, seed)
    if plot:
        write_plot(plot, trajectory_figure(space, result, rule == "tree"))
    return result
