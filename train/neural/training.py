"""The training loop: the prosody, spectrum and excitation filter networks, one after another."""

import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import TypeVar

import numpy as np
import torch
from threadpoolctl import threadpool_limits

from ...configs.settings import NeuralRecipe
from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.progress import Progress
from ...voice.neural.networks import Networks
from ..data.examples import Example
from .acoustic_loss import SHARD_FRAMES, ProsodyObjective, SpectrumObjective
from .checkpoints import Checkpoints
from .dataset import AcousticExample, WaveformExample, estimate_scales, make_acoustic_example
from .optimiser import Objective, Schedule, initialise_weights
from .vocoder_loss import VocoderObjective

_LEARNING_RATES = {"prosody": 2e-3, "spectrum": 2e-3, "sound": 4e-3}
# Prosody soon overfits. The vocoder's steps are cheap, and its first ones gain most.
_MAX_PROSODY_STEPS = 1000
_VOCODER_SHARE, _EARLY_VOCODER_STEPS = 0.2, 1000
_MAX_EPOCHS = 120
_FINE_TUNING_RATE = 0.5
_SAVE_EVERY_S = 30
_WARM_STEPS, _TIMED_STEPS = 3, 12
_VALIDATED_EVERY, _MAX_VALIDATED = 30, 24

T = TypeVar("T")
History = dict[str, list[tuple[int, float]]]


class NetworkTrainer:
    """``base`` has the weights to fine-tune, if any."""

    def __init__(
        self,
        networks: Networks,
        examples: Sequence[Example],
        waveforms: Sequence[WaveformExample],
        base: Mapping[str, Floats] | None,
        recipe: NeuralRecipe,
        n_threads: int,
    ) -> None:
        self.networks, self.scales = networks, estimate_scales(examples)
        self.recipe, self.n_threads = recipe, n_threads
        acoustic = [make_acoustic_example(e, networks.phone_encoder, self.scales) for e in examples]
        self.objectives: dict[str, Objective] = {
            "prosody": ProsodyObjective(networks, *_split_validation(acoustic)),
            "spectrum": SpectrumObjective(networks, self.scales, *_split_validation(acoustic)),
            "sound": VocoderObjective(networks, self.scales, *_split_validation(waveforms)),
        }
        n_frames = sum(len(example.rows) for example in acoustic)
        # Beyond this the spectrum only overfits.
        self.max_steps = -(-_MAX_EPOCHS * n_frames // (SHARD_FRAMES * recipe.shards))
        self.initial = base or _initial_weights(networks, acoustic, recipe.seed)

    def train(
        self, n_steps: int, checkpoints: Checkpoints, progress: Progress
    ) -> tuple[dict[str, Floats], History]:
        """Return the best weights, and each network's validation losses."""
        weights: dict[str, Floats] = {}
        history, device = {}, _choose_device(self.recipe.device)
        with self._threads() as threads:
            for name, schedule in self._schedules(n_steps).items():
                state = checkpoints.load(name, device) or schedule.start(self.initial, device)
                if state.step and not schedule.is_finished(state):
                    progress.remark(f"Training goes on from step {state.step:,} of the {name}.")
                steps, saved_s = schedule.steps(state, threads), time.monotonic()
                n_left = schedule.n_steps - state.step
                for _ in progress.track(steps, label=f"learn {name}", total=n_left):
                    if time.monotonic() - saved_s > _SAVE_EVERY_S or schedule.is_finished(state):
                        checkpoints.save(name, state)
                        saved_s = time.monotonic()
                if name == "spectrum" and state.step < n_steps:
                    progress.remark(
                        f"The spectrum had learned all that this speech can teach by step "
                        f"{state.step:,} of {n_steps:,}. More speech would help more."
                    )
                best = schedule.unflatten(state.best)
                weights |= {key: own.cpu().numpy().copy() for key, own in best.items()}
                history[name] = [(step, round(loss, 4)) for step, loss in state.history]
        return weights, history

    def estimate_steps(self, minutes: float) -> int:
        """Time a few steps, and return the recipe's `steps` that would take so long."""
        step_s, device = {}, _choose_device(self.recipe.device)
        with self._threads() as threads:
            for name, schedule in self._schedules(10**6).items():
                state = schedule.start(self.initial, device)
                steps = replace(schedule, n_steps=10**6).steps(state, threads)
                times_s = [time.monotonic() for _ in islice(steps, _WARM_STEPS + _TIMED_STEPS)]
                step_s[name] = float(np.median(np.diff(times_s[_WARM_STEPS:])))
        counts = np.unique([int(float(f"{n:.2g}")) for n in np.geomspace(10, 1e7, 1000)]).tolist()
        seconds = [sum(n * step_s[name] for name, n in _step_counts(c, c).items()) for c in counts]
        return int(counts[max(int(np.searchsorted(seconds, 60 * minutes)) - 1, 0)])

    def _schedules(self, n_steps: int) -> dict[str, Schedule]:
        networks, seed, n_shards = self.networks, self.recipe.seed, self.recipe.shards
        shapes = {
            "prosody": networks.prosody.shapes,
            "spectrum": networks.encoder.shapes | networks.decoder.shapes,
            "sound": networks.excitation_filter.shapes,
        }
        lr_scale = _FINE_TUNING_RATE if self.recipe.base else 1.0
        rates = {name: lr_scale * rate for name, rate in _LEARNING_RATES.items()}
        return {
            name: Schedule(self.objectives[name], shapes[name], n, rates[name], seed, n_shards)
            for name, n in _step_counts(n_steps, min(n_steps, self.max_steps)).items()
        }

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


def _step_counts(n_steps: int, n_spectrum: int) -> dict[str, int]:
    n_vocoder = max(round(_VOCODER_SHARE * n_spectrum), min(n_steps, _EARLY_VOCODER_STEPS))
    return {"prosody": min(n_steps, _MAX_PROSODY_STEPS), "spectrum": n_spectrum, "sound": n_vocoder}


def _split_validation(items: Sequence[T]) -> tuple[list[T], list[T]]:
    """Set some aside for validation. A very small corpus can spare none, and has them in both."""
    every = max(_VALIDATED_EVERY, len(items) // _MAX_VALIDATED)
    if len(items) < _VALIDATED_EVERY:
        return list(items), list(items[:4])
    return [item for n, item in enumerate(items) if n % every], list(items[::every])


def _initial_weights(
    networks: Networks, examples: Sequence[AcousticExample], seed: int
) -> dict[str, Floats]:
    """An input that no recording has would keep its random weights, so it gets none."""
    weights = initialise_weights(networks.shapes, seed)
    is_unseen = ~np.any([example.inputs.any(axis=0) for example in examples], axis=0)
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
