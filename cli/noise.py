"""The part of `say` that speaks into noise."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..voice.controls.table import flag
from ..voice.live.goal import MAX_SNR_DB, MODES, Goal
from .console import PATH, Console, option_group

if TYPE_CHECKING:
    from ..api import Speech, Voice
    from ..api._speech import Text

_SHARE = click.FloatRange(0, 1)
SNR_RANGE = click.FloatRange(-MAX_SNR_DB, MAX_SNR_DB)
_OPTIONS: dict[str, dict[str, Any]] = {
    "noise": {"type": PATH, "metavar": "FILE", "help": "Adapt to this noise while speaking."},
    "snr": {"type": SNR_RANGE, "metavar": "DB", "help": "Of the plain voice in that noise."},
    "target": {"type": _SHARE, "metavar": "T", "help": f"Index to hold.  [default: {Goal.target}]"},
    "motivation": {"type": _SHARE, "metavar": "M", "help": "How far to go.  [default: 1]"},
    "mode": {
        "type": click.Choice(list(MODES)),
        "help": f"What may change.  [default: {Goal.mode}]",
    },
    "low_latency": {"is_flag": True, "help": "Change the timbre sooner, and less smoothly."},
    "mix": {"is_flag": True, "help": "Write the speech with the noise."},
    "plot": {"type": PATH, "metavar": "FILE.png", "help": "Noise, intelligibility and effort."},
}


noise_options = option_group(*(click.option(flag(name), **own) for name, own in _OPTIONS.items()))


@dataclass
class NoisySpeaker:
    """``summaries`` has an entry for each file that is written."""

    options: dict[str, Any]
    is_mixed: bool
    plot: Path | None
    console: Console
    summaries: list[dict[str, float]] = field(default_factory=list)

    def speak(self, voice: "Voice", text: "Text", path: Path | None, **controls: Any) -> "Speech":
        """``path`` is the file that the speech is for."""
        from ..export.targets import refuse_overwriting

        refuse_overwriting([self.options["noise"]], [path])
        result = voice.in_noise(text, **self.options, **controls)
        if self.plot:
            result.plot(self.plot)
        speech, lowered_db = result.timed(mix=self.is_mixed)
        if lowered_db := round(lowered_db, 1):
            name = path or "The audio"
            self.console.remark(f"{name} is turned down by {lowered_db} dB, so as not to clip.")
        spoken = [moment._asdict() for moment in result.trace if moment.is_speech]
        names = ("esii", "gain_db", "clarity", "shaping")
        means = {
            name: round(sum(moment[name] for moment in spoken) / len(spoken), 3) for name in names
        }
        self.summaries.append(means | {"turned_down_db": lowered_db})
        return speech


def noisy_speaker(options: dict[str, Any], console: Console, is_batch: bool) -> NoisySpeaker | None:
    """Take the options of noise out of ``options``."""
    taken = {name: options.pop(name) for name in _OPTIONS}
    given = {k: v for k, v in taken.items() if v is not None and v is not False}
    if not given:
        return None
    if "noise" not in given:
        raise click.UsageError(f"{flag(next(iter(given)))} needs --noise FILE.")
    if is_batch and "plot" in given:
        raise click.UsageError("--plot draws one file. Use it with -o, not --out-dir.")
    is_mixed, plot = given.pop("mix", False), given.pop("plot", None)
    return NoisySpeaker(given, is_mixed, plot, console)
