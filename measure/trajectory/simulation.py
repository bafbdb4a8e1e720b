"""A path through several targets, what an observer makes of it, and its plot."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, islice
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.plots import ACCENT, FAINT, SECOND, new_figure
from .rules import RULES, Leg
from .space import Space

_MAX_LEG_STEPS = 600


@dataclass(frozen=True)
class Trajectory:
    """``length`` and ``steps`` are the effort. ``observed`` is what a listener would hear."""

    targets: list[str]
    observed: list[str]
    length: float
    steps: int
    path: list[list[float]]


def simulate_path(
    space: Space, targets: Sequence[int], rule: str, clarity: float, noise: float, seed: int
) -> Trajectory:
    rng, places = np.random.default_rng(seed), [space.places[space.neutral]]
    turns = []
    for target in (*targets, space.neutral):
        leg = Leg(space, target, clarity, noise, rng)
        places += islice(RULES[rule](leg, places[-1]), _MAX_LEG_STEPS)
        turns.append(len(places) - 1)
    path = np.array(places)
    length = float(np.linalg.norm(np.diff(path, axis=0), axis=1).sum())
    visits = (space.names[n] for n in (space.neutral, *targets, space.neutral))
    observed = [space.names[n] for n in _observe(space, path, turns, noise)]
    return Trajectory(
        list(visits), observed, round(length, 3), len(path) - 1, path.round(4).tolist()
    )


def trajectory_figure(space: Space, result: Trajectory, is_gaussian: bool) -> Any:
    from matplotlib.patches import Ellipse

    figure, axes = new_figure(6.5, 6.8)
    sizes = 2 * space.spreads if is_gaussian else 2 * space.radii[:, None].repeat(2, axis=1)
    for name, place, size in zip(space.names, map(tuple, space.places), sizes, strict=True):
        colour = FAINT if name in result.targets else "0.92"
        axes.add_patch(Ellipse(place, *size, color=colour))
        axes.annotate(name, place, (4, 4), textcoords="offset points", parse_math=False)
    axes.plot(*space.places.T, "o", color=ACCENT, markersize=4)
    axes.plot(*np.transpose(result.path), ".-", color=SECOND, linewidth=1, markersize=3)
    title = f"Meant: {' '.join(result.targets)}\nObserved: {' '.join(result.observed)}"
    axes.set_title(title, parse_math=False, fontsize=10, wrap=True)
    axes.set(aspect="equal", xlabel=f"Length {result.length:g}, in {result.steps} steps")
    return figure


def _observe(space: Space, path: Floats, turns: list[int], noise: float) -> list[int]:
    """A place in a safe zone is heard as its point, and a turn as the point that is nearest."""
    distances = space.distances(path)
    is_heard = np.array((distances < space.radii * (1 - noise / 2) - 1e-9).any(axis=1))
    is_heard[turns] = True
    return [point for point, _ in groupby(distances[is_heard].argmin(axis=1).tolist())]
