"""The acoustic model: left-to-right phone HMMs whose states are Gaussian mixtures."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...dsp._native import pick_best_gaussians
from ...text.phones import PAUSE, Phone, ipa_letters, nearest_phone, phone_from_ipa

PHONE_STATES = 3
_BLOCK_FRAMES = 512


class PhoneHmm(NamedTuple):
    """A phone's states. Each of ``joins`` is where a chained vowel's next part starts."""

    states: tuple[int, ...]
    joins: tuple[int, ...] = ()


@dataclass(frozen=True)
class AcousticModel:
    """State s owns the Gaussians from ``firsts[s]`` until ``firsts[s + 1]``.

    Attributes
    ----------
    units : mapping
        By the phone's IPA.
    stay : ndarray, shape (n_states,)
        The probability of each state's self-loop.
    weights : ndarray, shape (n_gaussians,)
    means, variances : ndarray, shape (n_gaussians, n_dims)
    """

    units: Mapping[str, PhoneHmm]
    stay: Floats
    firsts: Ints
    weights: Floats
    means: Floats
    variances: Floats

    @property
    def silence(self) -> int:
        return self.units[PAUSE.ipa].states[0]

    @property
    def phones(self) -> list[Phone]:
        return [phone_from_ipa(ipa) for ipa in self.units if ipa != PAUSE.ipa]

    @cached_property
    def owners(self) -> Ints:
        """The state of each Gaussian."""
        return np.repeat(np.arange(len(self.stay)), np.diff(self.firsts))

    @cached_property
    def coefficients(self) -> Floats:
        """Weighted log densities in terms of (x, x², 1), shape (n_gaussians, 2 * n_dims + 1)."""
        scaled = self.means / self.variances
        spread = (np.log(2 * np.pi * self.variances) + self.means * scaled).sum(axis=1)
        parts = [scaled, -0.5 / self.variances, np.log(self.weights) - 0.5 * spread]
        return np.column_stack(parts).astype(np.float32)

    def scores(self, observations: Floats) -> Floats:
        """Score frames, (n_frames, n_dims), by each state's best Gaussian: (n_frames, n_states)."""
        scores = np.empty((len(observations), len(self.stay)), np.float32)
        for start in range(0, len(observations), _BLOCK_FRAMES):
            block = moments(observations[start : start + _BLOCK_FRAMES])
            own = scores[start : start + len(block)]
            densities = np.asarray(self.coefficients @ block.T, np.float32)
            pick_best_gaussians(densities, self.firsts.astype(np.int64), own)
        return scores

    def for_phones(self, phones: Iterable[Phone]) -> "AcousticModel":
        """Return a model of just these phones and the pause, each with states of its own.

        A phone that this model lacks copies its nearest one, and a diphthong chains its vowels.
        """
        plain = [phone for phone in self.phones if "diphthong" not in phone.features]
        units = {}
        copied: list[int] = []
        for phone in sorted({PAUSE, *phones}, key=lambda phone: phone.ipa):
            if phone.ipa in self.units:
                parts = [self.units[phone.ipa]]
            elif "diphthong" in phone.features:
                vowels = map(phone_from_ipa, ipa_letters(phone.ipa))
                parts = [self.units[nearest_phone(vowel, plain).ipa] for vowel in vowels]
            else:
                parts = [self.units[nearest_phone(phone, plain).ipa]]
            ends = np.cumsum([len(part.states) for part in parts]).tolist()
            states = tuple(range(len(copied), len(copied) + ends[-1]))
            units[phone.ipa] = PhoneHmm(states, tuple(ends[:-1]) or parts[0].joins)
            copied += [state for part in parts for state in part.states]
        rows = np.concatenate([np.arange(self.firsts[s], self.firsts[s + 1]) for s in copied])
        firsts = np.append(0, np.cumsum(np.diff(self.firsts)[copied]))
        gaussians = self.weights[rows], self.means[rows], self.variances[rows]
        return AcousticModel(units, self.stay[copied], firsts, *gaussians)


def flat_model(phones: Iterable[Phone], n_dims: int) -> AcousticModel:
    """Return a model whose states are all one standard Gaussian."""
    units, n_states = {}, 0
    for phone in sorted({PAUSE, *phones}, key=lambda phone: phone.ipa):
        size = 1 if phone == PAUSE else PHONE_STATES
        units[phone.ipa] = PhoneHmm(tuple(range(n_states, n_states + size)))
        n_states += size
    shape = (n_states, n_dims)
    stay, firsts = np.full(n_states, 0.8), np.arange(n_states + 1)
    return AcousticModel(units, stay, firsts, np.ones(n_states), np.zeros(shape), np.ones(shape))


def moments(observations: Floats) -> Floats:
    """Return (x, x², 1) for each frame, shape (n_frames, 2 * n_dims + 1)."""
    ones = np.ones((len(observations), 1), np.float32)
    return np.hstack([observations, np.square(observations), ones], dtype=np.float32)
