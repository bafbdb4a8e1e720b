"""A speaker's recordings, cut into half-phones."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.records import record
from ...dsp.vocoder.parameters import Frames
from ...text.labels.context import Contexts
from ...text.phones import PAUSE, Phone
from .features import join_features, target_features
from .names import Name, Token, word_edges


class Recording(NamedTuple):
    """The stored samples from ``offset`` on are the utterance's own, from ``start_s`` on."""

    id: str
    audio: str
    offset: int
    start_s: float


@record
class Units:
    """A row for each half-phone, in the order of the recordings. Even rows are first halves.

    Attributes
    ----------
    phones : ndarray, shape (n_units, 3)
        The unit's phone, the neighbour that it touches, and the other neighbour.
    stresses, recordings : ndarray, shape (n_units,)
    spans : ndarray, shape (n_units, 2)
        The first sample, and the one after the last.
    runs_on : ndarray, shape (n_units,)
        Whether the next row follows this one in the recording, with no pause.
    is_altered : ndarray, shape (n_units,)
        Whether the aligner heard another phone there than the dictionary's.
    traits : ndarray, shape (n_units, n_traits)
        What a target is compared with; see `features.py`.
    ends : ndarray, shape (n_units, 2, n_measures)
        What is compared at a join, for the unit's start and its end.
    """

    phones: Ints
    stresses: Ints
    recordings: Ints
    spans: Ints
    runs_on: Bools
    is_altered: Bools
    traits: Floats
    ends: Floats


def cut_units(contexts: Contexts, frames: Frames, halves: Ints, spans: Floats) -> Units:
    """Return the units of one utterance. ``halves`` are in frames, and ``spans`` in samples."""
    numbers, pause = contexts.column("phone"), contexts.phones.index(PAUSE)
    padded, is_phone = np.pad(numbers, 1, constant_values=pause), numbers != pause
    before, own, after = padded[:-2][is_phone], numbers[is_phone], padded[2:][is_phone]
    return Units(
        np.column_stack([own, before, after, own, after, before]).reshape(-1, 3),
        contexts.column("stress")[is_phone].repeat(2),
        np.zeros(len(halves), np.int64),
        np.rint(spans).astype(np.int64),
        np.column_stack([own, after]).ravel() != pause,
        np.zeros(len(halves), bool),
        target_features(frames, halves),
        join_features(frames, halves),
    )


@record
class Inventory:
    """``tokens`` tile the units. ``samples`` are 16-bit, and ``marks`` are their pitch marks.

    No unit is taken from the recordings whose ids are ``barred``.
    """

    phones: tuple[Phone, ...]
    recordings: tuple[Recording, ...]
    tokens: tuple[Token, ...]
    units: Units
    samples: Ints
    marks: Ints
    voiced: Bools
    barred: Collection[str] = ()

    @cached_property
    def token_starts(self) -> Ints:
        """The first unit of each token, and then the number of units."""
        return np.cumsum([0, *(2 * token.n_phones for token in self.tokens)])

    @cached_property
    def at_word_edge(self) -> Bools:
        return word_edges(self.tokens)

    @cached_property
    def by_name(self) -> Mapping[tuple[int, Name], list[int]]:
        """The numbers of the tokens, by level and name."""
        index: dict[tuple[int, Name], list[int]] = {}
        for number in np.flatnonzero(self._is_usable[self.token_starts[:-1]]).tolist():
            for key in self.tokens[number].names().items():
                index.setdefault(key, []).append(number)
        return index

    @cached_property
    def by_phone(self) -> Mapping[Phone, Ints]:
        """The first halves of each phone that was recorded."""
        firsts = 2 * np.flatnonzero(self._is_usable[::2])
        numbers = self.units.phones[firsts, 0]
        return {self.phones[n]: firsts[numbers == n] for n in np.unique(numbers)}

    @cached_property
    def _is_usable(self) -> Bools:
        is_usable = np.array([recording.id not in self.barred for recording in self.recordings])
        return is_usable[self.units.recordings]

    def find(self, token: Token) -> tuple[int, list[int]] | None:
        """Return the first level at which the token has been recorded, and those tokens."""
        keys = (key for key in token.names().items() if key in self.by_name)
        return next(((key[0], self.by_name[key]) for key in keys), None)

    def is_sound(self) -> bool:
        """Whether every number points at something, as the compiled loops trust."""
        units, n_units = self.units, int(self.token_starts[-1])
        offsets = [recording.offset for recording in self.recordings]
        limits = np.array([*offsets, len(self.samples)])
        return bool(
            n_units
            and all(len(array) == n_units for array in vars(units).values())
            and (units.phones.shape[1:], units.spans.shape[1:]) == ((3,), (2,))
            and ((units.phones >= 0) & (units.phones < len(self.phones))).all()
            and ((units.recordings >= 0) & (units.recordings < len(offsets))).all()
            and (limits[units.recordings] <= units.spans[:, 0]).all()
            and (units.spans[:, 0] <= units.spans[:, 1]).all()
            and (units.spans[:, 1] <= limits[units.recordings + 1]).all()
            and not units.runs_on[-1]
            and np.isfinite(units.traits).all()
            and np.isfinite(units.ends).all()
            and self.marks.shape == self.voiced.shape
            and (np.diff(self.marks) > 0).all()
        )


class Unit(NamedTuple):
    source: Inventory
    number: int

    @property
    def phone(self) -> Phone:
        phone: Phone = self.source.phones[self.source.units.phones[self.number, 0]]
        return phone

    def leads_to(self, other: "Unit") -> bool:
        is_next = other.source is self.source and other.number == self.number + 1
        return is_next and bool(self.source.units.runs_on[self.number])
