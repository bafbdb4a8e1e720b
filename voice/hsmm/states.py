"""An utterance as one sequence of states, each with its Gaussians and duration."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.records import record
from .model import Gaussians, States


@record
class StateSequence:
    """Every array has a row for each state.

    Attributes
    ----------
    states
        Of the streams that make frames, and any other versions of them that a control needs.
    frames
        How long each state lasts, not yet rounded.
    spread
        The variance of that duration over its mean.
    duration_ratios
        The state's duration in fast speech over that in normal speech.
    phones
        The number of the state's phone or pause, which never falls.
    """

    states: States
    frames: Floats
    spread: Floats
    duration_ratios: Floats
    is_speech: Bools
    phones: Ints

    def __len__(self) -> int:
        return len(self.frames)

    def __getitem__(self, rows: Ints) -> "StateSequence":
        states, *arrays = vars(self).values()
        return StateSequence(
            {name: table[rows] for name, table in states.items()}, *(a[rows] for a in arrays)
        )

    @classmethod
    def concatenate(cls, parts: Sequence["StateSequence"]) -> "StateSequence":
        states = {
            name: Gaussians.joined([part.states[name] for part in parts])
            for name in parts[0].states
        }
        columns = zip(*(list(vars(part).values())[1:] for part in parts), strict=True)
        return cls(states, *map(np.concatenate, columns))
