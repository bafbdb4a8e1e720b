"""Points in a unit square, and the zones round them."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.textfile import read_text

_MIN_GAP = 0.18
_SCHWAS = ("AH0", "ə")


@dataclass(frozen=True)
class Space:
    """``places`` and ``spreads`` have shape (n_points, 2). Paths start and end at ``neutral``."""

    names: tuple[str, ...]
    places: Floats
    spreads: Floats
    neutral: int

    @property
    def radii(self) -> Floats:
        """Each safe zone reaches halfway to the nearest other point."""
        return _safe_radii(self.places)

    def distances(self, places: Floats) -> Floats:
        """From each of ``places``, shape (..., 2), to each point, giving (..., n_points)."""
        return np.asarray(np.linalg.norm(places[..., None, :] - self.places, axis=-1))

    def heights(self, places: Floats) -> Floats:
        """Each point's Gaussian, which peaks at 1, giving shape (..., n_points)."""
        scaled = (places[..., None, :] - self.places) / self.spreads
        return np.asarray(np.exp(-np.square(scaled).sum(axis=-1) / 2))


def random_space(rng: np.random.Generator, n_points: int = 11) -> Space:
    places = np.array([[0.5, 0.5]])
    while len(places) < n_points:
        place = rng.random(2)
        if np.linalg.norm(places - place, axis=1).min() >= _MIN_GAP:
            places = np.vstack([places, place])
    return _space(tuple(map(str, range(n_points))), places, np.ones_like(places))


def vowel_space(path: Path) -> Space:
    """Read the JSON of `measure acoustics`, as a chart with front vowels left and close ones up."""
    try:
        vowels = json.loads(read_text(path))["vowels"]
        names = tuple(str(vowel["vowel"]) for vowel in vowels)
        keys = ("f2_hz", "f1_hz", "f2_sd_hz", "f1_sd_hz")
        hz = np.array([[float(vowel[key]) for key in keys] for vowel in vowels]).reshape(-1, 4)
    except (KeyError, TypeError, ValueError, RecursionError):
        raise InputError(
            f"{path} is not what `measure acoustics --json` prints. Make it with that."
        ) from None
    means, is_sound = hz[:, :2], len(set(names)) == len(hz) > 2 and np.isfinite(hz).all()
    if not (is_sound and np.ptp(means, axis=0).all() and _safe_radii(means).all()):
        raise InputError(f"{path} needs three vowels or more, all apart. Measure more speech.")
    sizes = np.ptp(means, axis=0)
    return _space(names, (means.max(axis=0) - means) / sizes, hz[:, 2:] / sizes)


def _space(names: tuple[str, ...], places: Floats, spreads: Floats) -> Space:
    """Real vowels overlap so much that no zone would be left, so spreads keep to the safe ones."""
    middle = int(np.linalg.norm(places - 0.5, axis=1).argmin())
    neutral = next((names.index(name) for name in _SCHWAS if name in names), middle)
    radii = _safe_radii(places)[:, None]
    return Space(names, places, spreads.clip(radii / 2, 0.8 * radii), neutral)


def _safe_radii(places: Floats) -> Floats:
    return np.asarray(np.sort(np.linalg.norm(places[:, None] - places, axis=-1))[:, 1] / 2)
