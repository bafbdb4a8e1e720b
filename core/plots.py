"""Figures, drawn with no screen and no global state."""

import io
from typing import Any

ACCENT = "#1b6ca8"


def new_figure(width_in: float, height_in: float) -> tuple[Any, Any]:
    """Return a matplotlib figure and its one pair of axes."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width_in, height_in), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def rendered(figure: Any, image_format: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=image_format, dpi=110)
    return buffer.getvalue()
