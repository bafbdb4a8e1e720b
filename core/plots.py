"""Figures, drawn with no screen and no global state."""

import io
from typing import Any

ACCENT, SECOND, FAINT = "#1b6ca8", "#d1701c", "#b9d3e6"


def new_figure(width_in: float, height_in: float) -> tuple[Any, Any]:
    """Return a matplotlib figure and its one pair of axes."""
    figure, (axes,) = new_panels(width_in, height_in, 1, 1)
    return figure, axes


def new_panels(
    width_in: float, height_in: float, n_rows: int, n_columns: int, *, sharex: bool = False
) -> tuple[Any, list[Any]]:
    """Return a figure and its pairs of axes, row by row."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width_in, height_in), layout="constrained")
    panels = list(figure.subplots(n_rows, n_columns, sharex=sharex, squeeze=False).flat)
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def render_figure(figure: Any, image_format: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=image_format, dpi=110)
    return buffer.getvalue()
