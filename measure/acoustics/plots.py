"""The plots of a vowel space and of a voice source."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.plots import ACCENT, FAINT, SECOND, new_figure, new_panels
from ...dsp.analysis.formants import convex_hull
from ...dsp.analysis.glottal import N_BANDS, RATE_HZ
from .analysis import Analysis
from .summary import Acoustics, mean_and_margin
from .tracks import SOURCE_NAMES

_SPECTRA = {
    "Voiced spectrum": ("voiced FFT", "voiced LPC"),
    "Unvoiced spectrum": ("unvoiced FFT", "unvoiced LPC"),
    "Vocal tract and source": ("tract", "source"),
}


def vowel_figure(result: Acoustics) -> Any:
    from matplotlib.patches import Ellipse

    figure, axes = new_figure(7, 5.5)
    means = np.array([(vowel.f2_hz, vowel.f1_hz) for vowel in result.vowels])
    axes.fill(*convex_hull(means).T, color=FAINT, alpha=0.6)
    axes.plot(*means.T, "o", color=ACCENT)
    for vowel, mean in zip(result.vowels, map(tuple, means), strict=True):
        size = 2 * vowel.f2_sd_hz, 2 * vowel.f1_sd_hz
        axes.add_patch(Ellipse(mean, *size, fill=False, color="0.7", linewidth=0.7))
        axes.annotate(vowel.vowel, mean, (5, 4), textcoords="offset points", parse_math=False)
    area = f": {result.vowel_area_hz2:,} Hz²" if result.vowel_area_hz2 else ""
    axes.set(title=f"Vowel space{area}", xlabel="F2 (Hz)", ylabel="F1 (Hz)")
    figure.supxlabel("Ellipses are one standard deviation", fontsize=9, color="0.4")
    axes.invert_xaxis()
    axes.invert_yaxis()
    return figure


def source_figure(result: Acoustics, analyses: Sequence[Analysis]) -> Any:
    figure, (*spectra, pulse, bands, quality) = new_panels(12, 7, 2, 3)

    def draw(axes: Any, name: str, end: float, colour: str) -> None:
        if curves := [own.curves[name] for own in analyses if name in own.curves]:
            mean, margin = mean_and_margin(np.array(curves))
            places = np.linspace(0, end, len(mean))
            axes.fill_between(places, mean - margin, mean + margin, color=colour, alpha=0.25, lw=0)
            axes.plot(places, mean, color=colour, label=name.split()[-1])

    for axes, (title, names) in zip(spectra, _SPECTRA.items(), strict=True):
        for name, colour in zip(names, (ACCENT, SECOND), strict=True):
            draw(axes, name, RATE_HZ / 2000, colour)
        axes.set(title=title, xlabel="kHz", ylabel="dB")
        if axes.lines:
            axes.legend(frameon=False)
    draw(pulse, "pulse", 1, ACCENT)
    pulse.set(title="Mean glottal pulse", xlabel="Share of the period", ylabel="Flow")
    ratios = [result.summary[name] for name in SOURCE_NAMES[-N_BANDS:]]
    margins = [ratio.margin or 0 for ratio in ratios]
    bands.bar(np.arange(N_BANDS) + 1, [ratio.mean for ratio in ratios], yerr=margins, color=FAINT)
    bands.set(title="Harmonics over valleys", xlabel="ERB band", ylabel="dB")
    voiced = [row for own in analyses for row in own.sentences if row["naq"] is not None]
    naq, h1_h2_db = ([row[name] for row in voiced] for name in ("naq", "h1_h2_db"))
    quality.plot(naq, h1_h2_db, ".", color=ACCENT)
    quality.set(
        title="Each sentence", xlabel="Normalised amplitude quotient", ylabel="H1 − H2 (dB)"
    )
    figure.supxlabel("Shading and bars are 95% intervals of the mean", fontsize=9, color="0.4")
    return figure
