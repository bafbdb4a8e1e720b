"""The training loop, which takes the networks one after another."""

import time
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice

import numpy as np
from threadpoolctl import threadpool_limits

from ...core.arrays import Floats
from ...core.progress import Progress
from .checkpoints import Checkpoints
from .optimiser import Schedule

_SAVE_EVERY_S = 30
_WARM_STEPS, _TIMED_STEPS = 3, 12

History = dict[str, list[tuple[int, float]]]


def train_networks(
    schedules: Mapping[str, Schedule], checkpoints: Checkpoints, progress: Progress, n_threads: int
) -> tuple[dict[str, Floats], History]:
    """Return the best weights, and each network's validation losses."""
    weights: dict[str, Floats] = {}
    history = {}
    with _threads(n_threads) as threads:
        for name, schedule in schedules.items():
            state = checkpoints.load(name) or schedule.start()
            if state.step and not schedule.is_finished(state):
                progress.remark(f"Training goes on from step {state.step:,} of the {name}.")
            steps, saved_s = schedule.steps(state, threads), time.monotonic()
            n_left = schedule.settings.n_steps - state.step
            for _ in progress.track(steps, label=f"learn {name}", total=n_left):
                if time.monotonic() - saved_s > _SAVE_EVERY_S or schedule.is_finished(state):
                    checkpoints.save(name, state)
                    saved_s = time.monotonic()
            weights |= schedule.unflatten(state.best)
            history[name] = [(step, round(loss, 4)) for step, loss in state.history]
    return weights, history


def time_steps(schedules: Mapping[str, Schedule], n_threads: int) -> dict[str, float]:
    """Return the seconds that a step of each takes."""
    step_s = {}
    with _threads(n_threads) as threads:
        for name, schedule in schedules.items():
            endless = replace(schedule, settings=schedule.settings._replace(n_steps=10**6))
            steps = endless.steps(schedule.start(), threads)
            times_s = [time.monotonic() for _ in islice(steps, _WARM_STEPS + _TIMED_STEPS)]
            step_s[name] = float(np.median(np.diff(times_s[_WARM_STEPS:])))
    return step_s


@contextmanager
def _threads(n_threads: int) -> Iterator[Executor]:
    """A shard has one thread to itself, so that its sums keep one order on any machine."""
    with threadpool_limits(1), ThreadPoolExecutor(n_threads) as threads:
        yield threads
