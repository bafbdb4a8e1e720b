"""Phones that stand out from the same speaker's others of their kind."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats, robust_z_scores
from ...corpus.findings import Flag
from ...corpus.takes import Take
from ...corpus.textgrid import Alignment, Interval
from .likelihood_ratios import LikelihoodRatios

_MIN_EXAMPLES = 10
# Keeps a step of one frame from looking large among very short phones.
_DURATION_OFFSET_S = 0.03
_MIN_LOG_SPREAD = 0.25
# The limit of each measure, and how a flag puts it. A corpus has thousands of phones, so the
# textbook three deviations would flag a tenth of sound sentences.
_MEASURES = {
    "phone-duration": (5.2, "lasts far longer than others of its kind"),
    "phone-likelihood": (17.0, "fits its model badly"),
    "phone-distance": (3.0, "sounds unlike others of its kind"),
}
# A poor fit counts in full from this length on.
_FULL_WEIGHT_S = 0.1


def flag_outliers(
    takes: Sequence[tuple[Take, Alignment, LikelihoodRatios]],
) -> dict[str, list[Flag]]:
    """Return flags by the name of their utterance."""
    kinds: dict[tuple[str, str], list[tuple[str, Interval, float, Floats]]] = {}
    for take, alignment, ratios in takes:
        for row in zip(alignment.phones, ratios.phone_deficits, ratios.phone_cepstra, strict=True):
            kinds.setdefault((take.speaker, row[0].label), []).append((take.name, *row))
    flags: dict[str, list[Flag]] = {}
    for rows in (rows for rows in kinds.values() if len(rows) >= _MIN_EXAMPLES):
        names, phones, deficits, cepstra = zip(*rows, strict=True)
        seconds = np.array([phone.end_s - phone.start_s for phone in phones])
        weights = np.sqrt(np.minimum(seconds / _FULL_WEIGHT_S, 1))
        measures = (
            robust_z_scores(np.log(seconds + _DURATION_OFFSET_S), _MIN_LOG_SPREAD),
            weights * (np.array(deficits) - np.median(deficits)),
            weights * np.sqrt(np.square(robust_z_scores(np.array(cepstra), 0.5)).mean(axis=1)),
        )
        for (kind, (limit, phrase)), values in zip(_MEASURES.items(), measures, strict=True):
            for n in np.flatnonzero(values > limit):
                detail = f"{phones[n].label} at {phones[n].start_s:.2f} s {phrase}."
                flag = Flag(names[n], kind, detail, round(float(values[n] / limit), 2))
                flags.setdefault(names[n], []).append(flag)
    return flags
