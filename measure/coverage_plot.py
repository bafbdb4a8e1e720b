"""Plots of coverage."""

from collections.abc import Sequence
from typing import Any

from ..core.plots import ACCENT, new_figure


def coverage_figure(points: Sequence[tuple[float, float]], label: str) -> Any:
    """``points`` are minutes of speech, and what is covered by then."""
    figure, axes = new_figure(6.4, 3.4)
    axes.plot(*zip((0, 0), *points, strict=True), color=ACCENT)
    axes.set(xlabel="Minutes of speech", ylabel=label, xlim=(0, None), ylim=(0, None))
    axes.grid(alpha=0.3)
    return figure
