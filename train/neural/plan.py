"""How each network of one voice learns: which weights move, for how many steps, and how fast."""

from collections.abc import Mapping

import numpy as np

from ...dsp.frames import HOP_S
from ...voice.neural.inputs import FRAMES_PER_STEP
from .optimiser import Hyperparameters
from .spectrum_loss import SHARD_STEPS

_LEARNING_RATES = {"prosody": 2e-3, "melody": 2e-3, "spectrum": 2e-3, "sound": 4e-3}
_FINE_TUNING_SHARE = 0.5
# Prosody soon overfits. The vocoder's steps are cheap, and its first ones gain most.
_MAX_PROSODY_STEPS = 1000
_VOCODER_SHARE, _EARLY_VOCODER_STEPS = 0.2, 1000
_MAX_EPOCHS = 120

# For five minutes of speech. They grow with its square root.
_ADAPTING_STEPS = {"prosody": 60, "melody": 150, "spectrum": 250, "sound": 200}
_ADAPTING_MINUTES = 5
# The base heard no tones, so their weights grow from nothing.
_TONE_STEPS = {"prosody": 100, "melody": 300}
# With less, her own durations give more word errors than the base's do at her pace.
_MIN_RHYTHM_MINUTES = 8
# A room smears the spectrum and scatters the pulses, and the networks would learn that too.
_REVERBERANT_SHARES = {"spectrum": 0.3, "sound": 0}


Plan = dict[str, Hyperparameters]


def plan_training(n_steps: int, minutes: float, n_shards: int, *, has_base: bool) -> Plan:
    """For ``minutes`` of speech, from nothing or from one other speaker's voice."""
    step_minutes = n_shards * SHARD_STEPS * FRAMES_PER_STEP * HOP_S / 60
    # Beyond this the spectrum only overfits.
    n_spectrum = min(n_steps, int(np.ceil(_MAX_EPOCHS * minutes / step_minutes)))
    counts, share = _count_steps(n_steps, n_spectrum), _FINE_TUNING_SHARE if has_base else 1
    return {
        name: Hyperparameters(counts[name], share * rate) for name, rate in _LEARNING_RATES.items()
    }


def plan_adaptation(
    n_steps: int,
    minutes: float,
    *,
    knows_rhythm: bool,
    is_reverberant: bool,
    has_tones: bool = False,
) -> Plan:
    """From a base of many speakers, which needs so few steps that nothing stops early."""
    plan = {}
    for name, usual in _ADAPTING_STEPS.items():
        share = np.sqrt(minutes / _ADAPTING_MINUTES)
        share *= _REVERBERANT_SHARES.get(name, 1) if is_reverberant else 1
        rate = _FINE_TUNING_SHARE * _LEARNING_RATES[name]
        plan[name] = Hyperparameters(
            min(int(np.ceil(share * usual)), n_steps), rate, stops_early=False
        )
    for name, least in _TONE_STEPS.items() if has_tones else ():
        n_own = min(max(plan[name].n_steps, least), n_steps)
        plan[name] = Hyperparameters(n_own, _LEARNING_RATES[name], stops_early=False)
    if knows_rhythm and not has_tones and minutes < _MIN_RHYTHM_MINUTES:
        n_prosody = min(_ADAPTING_STEPS["prosody"], n_steps)
        plan["prosody"] = Hyperparameters(
            n_prosody, _LEARNING_RATES["prosody"], "bias", stops_early=False
        )
    return plan


def plan_timbre(n_steps: int, minutes: float) -> Plan:
    """For a speaker's sound without her accent. What could learn how she says a phone stays."""
    plan = plan_adaptation(
        n_steps, min(minutes, _ADAPTING_MINUTES), knows_rhythm=True, is_reverberant=False
    )
    for name in ("melody", "spectrum"):
        plan[name] = plan[name]._replace(learning_rate=_LEARNING_RATES[name], moving="bias")
    return plan


def fit_steps(minutes: float, step_s: Mapping[str, float]) -> int:
    """Return the recipe's `steps` that would take so long, if none were left out."""
    counts = np.unique([int(float(f"{n:.2g}")) for n in np.geomspace(10, 1e7, 1000)]).tolist()
    seconds = [sum(s * _count_steps(n, n)[name] for name, s in step_s.items()) for n in counts]
    return int(counts[max(int(np.searchsorted(seconds, 60 * minutes)) - 1, 0)])


def _count_steps(n_steps: int, n_spectrum: int) -> dict[str, int]:
    n_prosody = min(n_steps, _MAX_PROSODY_STEPS)
    n_vocoder = max(round(_VOCODER_SHARE * n_spectrum), min(n_steps, _EARLY_VOCODER_STEPS))
    return {"prosody": n_prosody, "melody": n_prosody, "spectrum": n_spectrum, "sound": n_vocoder}
