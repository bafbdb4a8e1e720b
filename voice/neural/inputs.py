"""Phones and their contexts as the numbers that the networks read."""

from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.records import record
from ...text.labels.context import FILLED_PAUSE, SPONTANEOUS, Contexts
from ...text.phones import Phone, nearest_phone

# Stored weights depend on these tables. The lengths of sentences are left out: a network would
# know its training sentences by them, and meet longer ones in use.
CATEGORIES = {
    "syllable_part": 3, "stress": 3, "stress-1": 3, "stress+1": 3, "tone": 8, "accent": 2,
    "accent-1": 2, "accent+1": 2, "word_class": 11, "word_class-1": 11, "word_class+1": 11,
    "phrase_end": 6, "phrase_end-1": 6, SPONTANEOUS: 2, FILLED_PAUSE: 2,
}  # fmt: skip
NEAR_COUNTS = (
    "phones_before_in_syllable", "phones_after_in_syllable",
    "phones_before_in_word", "phones_after_in_word",
    "syllables_before_in_word", "syllables_after_in_word",
    "syllables_before_in_phrase", "syllables_after_in_phrase",
    "accents_before_in_phrase", "accents_after_in_phrase",
    "words_before_in_phrase", "words_after_in_phrase",
    "syllables_since_accent", "syllables_until_accent", "phrases_before", "phrases_after",
)  # fmt: skip
FAR_COUNTS = ("syllables_before_in_phrase", "syllables_after_in_phrase")
FAR_SYLLABLES = 8

PITCH_POINTS = 3
FRAMES_PER_STEP = 2
N_STEP_INPUTS = 8
EDGE_FRAMES = (3, 12)
PITCH_SMOOTHING = np.hanning(9) / np.hanning(9).sum()


@record
class PhoneEncoder:
    """The phones that a voice has heard. It reads any other as the nearest of them.

    It has an input for each of its own ``categories``, which are a context and its value.
    A model of many speakers has an input for each of its ``conditions``, such as who speaks and in
    what language. They come last, and are 0 unless training sets them.
    """

    phones: tuple[Phone, ...]
    conditions: tuple[str, ...] = ()
    categories: tuple[tuple[str, int], ...] = ()

    @cached_property
    def names(self) -> list[str]:
        """The name of each input."""
        return [
            *(f"phone {phone.ipa}" for phone in self.phones),
            *(f"feature {feature}" for feature in _features(self.phones)),
            *(f"{field} {n}" for field, count in CATEGORIES.items() for n in range(count)),
            *(f"near {field}" for field in NEAR_COUNTS),
            *(f"far {field}" for field in FAR_COUNTS),
            *(f"{field} {n}" for field, n in self.categories),
            *self.conditions,
        ]

    @property
    def n_inputs(self) -> int:
        return len(self.names)

    @property
    def n_phone_inputs(self) -> int:
        """So many of the first inputs say which phone it is."""
        return int(self.rows.shape[1])

    @property
    def rows(self) -> Floats:
        """Those inputs for each of its phones, shape (n_phones, n_phone_inputs)."""
        return _rows(self.phones)

    def inputs(self, contexts: Contexts) -> Floats:
        """Return a row for each phone, shape (n_phones, n_inputs)."""
        numbers = np.array([_number(phone, self.phones) for phone in contexts.phones])
        kinds = [contexts.column(f)[:, None] == np.arange(n) for f, n in CATEGORIES.items()]
        near, far = (
            np.column_stack([contexts.column(field) for field in fields])
            for fields in (NEAR_COUNTS, FAR_COUNTS)
        )
        counts = (near >= 0) / (1 + np.abs(near)), (far >= 0) * np.exp(-far / FAR_SYLLABLES)
        phones = self.rows[numbers[contexts.column("phone")]]
        conditions = np.zeros((len(phones), len(self.conditions)))
        own = [contexts.column(field)[:, None] == n for field, n in self.categories]
        return np.hstack([phones, *kinds, *counts, *own, conditions], dtype=np.float32)


@cache
def _number(phone: Phone, phones: tuple[Phone, ...]) -> int:
    return phones.index(nearest_phone(phone, phones))


def _features(phones: Sequence[Phone]) -> list[str]:
    return sorted(set().union(*(phone.features for phone in phones)))


@cache
def _rows(phones: Sequence[Phone]) -> Floats:
    """A phone is its identity and its features, so that rare ones learn from common ones."""
    features = _features(phones)
    marks = [[feature in phone.features for feature in features] for phone in phones]
    return np.hstack([np.eye(len(phones)), marks], dtype=np.float32)


def point_frames(edges: Ints) -> Floats:
    """Return the frame of each phone's pitch points, shape (n_phones, PITCH_POINTS)."""
    shares = (np.arange(PITCH_POINTS) + 0.5) / PITCH_POINTS
    places: Floats = edges[:-1, None] + np.diff(edges)[:, None] * shares - 0.5
    return places


def smooth_pitch(pitch: Floats) -> Floats:
    padded = np.pad(pitch, len(PITCH_SMOOTHING) // 2, mode="edge")
    return np.convolve(padded, PITCH_SMOOTHING, mode="valid")


def pitch_contour(points: Floats, edges: Ints) -> Floats:
    """Join points, shape (n_phones, PITCH_POINTS), into a contour, shape (n_frames,)."""
    places = point_frames(edges).ravel()
    return smooth_pitch(np.interp(np.arange(edges[-1]), places, points.ravel()))


def step_inputs(edges: Ints, contour: Floats) -> tuple[Ints, Floats]:
    """Return each step's phone, shape (n_steps,), and its row, shape (n_steps, N_STEP_INPUTS)."""
    frames = np.arange(0, edges[-1], FRAMES_PER_STEP)
    phones = np.searchsorted(edges, frames, side="right") - 1
    since, until = frames - edges[phones], edges[phones + 1] - frames
    angles = np.pi * (since + 0.5) / (since + until)
    nearness = [np.exp(-way / reach) for way in (since, until) for reach in EDGE_FRAMES]
    columns = [np.cos(angles), np.sin(angles), np.cos(2 * angles), *nearness, contour[frames]]
    return phones, np.column_stack(columns).astype(np.float32)
