"""Teaching a voice's networks, one after another."""

import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from typing import TypeVar

import numpy as np
import torch
from threadpoolctl import threadpool_limits

from ...configs.settings import NeuralRecipe
from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.progress import Progress
from ...voice.neural.networks import Networks, Normalisation
from .acoustic_loss import SHARD_FRAMES, ProsodyObjective, SpectrumObjective
from .checkpoints import Checkpoints
from .dataset import AcousticExample, WaveformExample
from .optimiser import Objective, Schedule, initialise_weights
from .vocoder_loss import VocoderObjective

_LEARNING_RATES = {"prosody": 2e-3, "spectrum": 2e-3, "sound": 4e-3}
# Prosody is soon learned by heart. The sound's steps are cheap, and its first gain most.
_MAX_PROSODY_STEPS = 1000
_VOCODER_SHARE, _EARLY_VOCODER_STEPS = 0.2, 1000
_MAX_EPOCHS = 120
_FINE_TUNING_RATE = 0.5
_SAVE_EVERY_S = 30
_WARM_STEPS, _TIMED_STEPS = 3, 12
_VALIDATED_EVERY, _MAX_VALIDATED = 30, 24

T = TypeVar("T")
History = dict[str, list[tuple[int, float]]]


@dataclass(frozen=True)
class NetworkTrainer:
    """``start`` has the weights of all the networks before any step.

    After ``max_steps`` the spectrum would only be learning its recordings by heart.
    """

    lessons: Mapping[str, Objective]
    networks: Networks
    start: Mapping[str, Floats]
    recipe: NeuralRecipe
    n_threads: int
    max_steps: int

    @classmethod
    def of(
        cls,
        networks: Networks,
        scales: Normalisation,
        readings: Sequence[AcousticExample],
        recordings: Sequence[WaveformExample],
        base: Mapping[str, Floats] | None,
        recipe: NeuralRecipe,
        n_threads: int,
    ) -> "NetworkTrainer":
        lessons: dict[str, Objective] = {
            "prosody": ProsodyObjective(networks, *_split_validation(readings)),
            "spectrum": SpectrumObjective(networks, scales, *_split_validation(readings)),
            "sound": VocoderObjective(networks, scales, *_split_validation(recordings)),
        }
        n_frames = sum(len(reading.rows) for reading in readings)
        max_steps = -(-_MAX_EPOCHS * n_frames // (SHARD_FRAMES * recipe.shards))
        start = base or _initial_weights(networks, readings, recipe)
        return cls(lessons, networks, start, recipe, n_threads, max_steps)

    def taught(
        self, checkpoints: Checkpoints, progress: Progress
    ) -> tuple[dict[str, Floats], History]:
        """Return the best weights, and each network's validation losses."""
        weights: dict[str, Floats] = {}
        history, device = {}, _choose_device(self.recipe.device)
        with self._threads() as threads:
            for name, course in self._courses(self.recipe.steps).items():
                state = checkpoints.load(name, device) or course.start(self.start, device)
                if state.step and not course.is_over(state):
                    progress.remark(f"Training goes on from step {state.step:,} of the {name}.")
                steps, saved_s = course.steps(state, threads), time.monotonic()
                n_left = course.n_steps - state.step
                for _ in progress.track(steps, label=f"learn {name}", total=n_left):
                    if time.monotonic() - saved_s > _SAVE_EVERY_S or course.is_over(state):
                        checkpoints.save(name, state)
                        saved_s = time.monotonic()
                if name == "spectrum" and state.step < self.recipe.steps:
                    progress.remark(
                        f"The spectrum had learned all that this speech can teach by step "
                        f"{state.step:,} of {self.recipe.steps:,}. More speech would help more."
                    )
                best = course.named(state.best)
                weights |= {key: own.cpu().numpy().copy() for key, own in best.items()}
                history[name] = [(step, round(loss, 4)) for step, loss in state.history]
        return weights, history

    def steps_in(self, minutes: float) -> int:
        """Time a few steps, and return the recipe's `steps` that would take so long."""
        step_s = {}
        with self._threads() as threads:
            for name, course in self._courses(10**6).items():
                endless = replace(course, n_steps=10**6)
                steps = endless.steps(
                    course.start(self.start, _choose_device(self.recipe.device)), threads
                )
                times_s = [time.monotonic() for _ in islice(steps, _WARM_STEPS + _TIMED_STEPS)]
                step_s[name] = float(np.median(np.diff(times_s[_WARM_STEPS:])))
        counts = np.unique([int(float(f"{n:.2g}")) for n in np.geomspace(10, 1e7, 1000)]).tolist()
        seconds = [sum(n * step_s[name] for name, n in _step_counts(c, c).items()) for c in counts]
        return int(counts[max(int(np.searchsorted(seconds, 60 * minutes)) - 1, 0)])

    def _courses(self, n_steps: int) -> dict[str, Schedule]:
        networks, recipe = self.networks, self.recipe
        shapes = {
            "prosody": networks.prosody.shapes,
            "spectrum": networks.encoder.shapes | networks.decoder.shapes,
            "sound": networks.excitation_filter.shapes,
        }
        pace = _FINE_TUNING_RATE if recipe.base else 1.0
        return {
            name: Schedule(
                self.lessons[name], shapes[name], count, pace * _LEARNING_RATES[name], recipe.seed,
                recipe.shards,
            )
            for name, count in _step_counts(n_steps, min(n_steps, self.max_steps)).items()
        }  # fmt: skip

    @contextmanager
    def _threads(self) -> Iterator[Executor]:
        """A shard has one thread to itself, so that its sums keep one order on any machine."""
        before = torch.get_num_threads()
        torch.set_num_threads(1)
        n_threads = min(self.n_threads, self.recipe.shards)
        try:
            with threadpool_limits(1), ThreadPoolExecutor(n_threads) as threads:
                yield threads
        finally:
            torch.set_num_threads(before)


def _step_counts(n_steps: int, n_spectrum_steps: int) -> dict[str, int]:
    sound = max(round(_VOCODER_SHARE * n_spectrum_steps), min(n_steps, _EARLY_VOCODER_STEPS))
    return {
        "prosody": min(n_steps, _MAX_PROSODY_STEPS),
        "spectrum": n_spectrum_steps,
        "sound": sound,
    }


def _split_validation(items: Sequence[T]) -> tuple[list[T], list[T]]:
    """Set some aside for validation. A very small corpus can spare none, and has them in both."""
    every = max(_VALIDATED_EVERY, len(items) // _MAX_VALIDATED)
    if len(items) < _VALIDATED_EVERY:
        return list(items), list(items[:4])
    return [item for n, item in enumerate(items) if n % every], list(items[::every])


def _initial_weights(
    networks: Networks, readings: Sequence[AcousticExample], recipe: NeuralRecipe
) -> dict[str, Floats]:
    """An input that no recording has would keep its random weights, so it gets none."""
    weights = initialise_weights(networks.shapes, recipe.seed)
    is_unseen = ~np.any([reading.inputs.any(axis=0) for reading in readings], axis=0)
    for stack in (networks.prosody, networks.encoder):
        weights[f"{stack.name}/in/matrix"][np.flatnonzero(is_unseen)] = 0
    return weights


def _choose_device(wanted: str) -> str:
    found = {"cuda": torch.cuda.is_available(), "mps": torch.backends.mps.is_available()}
    # Apple's GPU is slower than its CPU on networks this small, so it must be asked for.
    if wanted == "auto":
        return "cuda" if found["cuda"] else "cpu"
    if not found.get(wanted, True):
        raise InputError(f"torch finds no {wanted} device. Set the recipe's `device` to auto.")
    return wanted
