"""Vocal effort, as a change to the spectral envelope of voiced frames."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.records import record
from ..expression.effort import Effort
from ..links import Sentence, Step, Track
from .request import Request
from .table import require_leader


@record
class VocalEffort(Step):
    """``gamma`` is how far a recorded unit is moved from its own effort to the predicted one."""

    effort: Effort
    gamma: float = 1.0

    def on_frames(self, track: Track, sentence: Sentence) -> Track:
        frames, contexts = track.frames, sentence.contexts
        phones = track.frame_phones
        cepstra = frames.cepstra.copy()
        rows = np.flatnonzero((frames.f0_hz > 0) & ~contexts.is_pause()[phones])
        entries = self.effort.entries(contexts, sentence.front_end.language)
        cepstra[rows] += self.effort.cepstral_shifts(
            frames[rows], track.spec, entries, phones[rows]
        )
        return track._replace(frames=replace(frames, cepstra=cepstra))


def prepare(request: Request) -> Iterator[Step]:
    if effort := load_effort(request.options):
        yield VocalEffort(effort, request["gamma"])


def load_effort(options: Mapping[str, Any]) -> Effort | None:
    require_leader(options, "effort")
    amount, folder, codebooks = options.get("effort") or 0, options.get("codebooks"), None
    if abs(amount) > 1 and not options.get("extrapolate"):
        raise InputError(
            f"An effort of {amount:g} is out of range. Give -1 to 1, or add --extrapolate."
        )
    if folder:
        from ..expression.codebooks import read_codebooks  # late, as its schema is slow to import

        codebooks = read_codebooks(Path(folder))
    effort = Effort(amount, codebooks) if amount else None
    if effort and codebooks and effort.level not in codebooks.levels:
        raise InputError(
            f"{folder} has no {effort.level}.txt. Learn one, or leave --codebooks out."
        )
    return effort
