"""The options for rate and pitch, which every command that makes speech shares."""

import click

from ..core.errors import InputError
from ..dsp.prosody import Prosody


def _rate(_context: object, _option: object, value: str) -> float:
    try:
        return Prosody(rate=float(value.removesuffix("%")) / (100 if "%" in value else 1)).rate
    except ValueError:
        raise click.BadParameter(f"`{value}` is no rate. Write it as 1.5 or 150%.") from None
    except InputError as error:
        raise click.BadParameter(str(error)) from None


def _pitch(_context: object, _option: object, value: float) -> float:
    try:
        return Prosody(semitones=value).semitones
    except InputError as error:
        raise click.BadParameter(str(error)) from None


RATE = click.option(
    "--rate", default="1", metavar="R", callback=_rate,
    help="2 or 200% is twice as fast. From 0.25 to 4.",
)  # fmt: skip
PITCH = click.option(
    "--pitch", type=float, default=0.0, metavar="SEMITONES", callback=_pitch,
    help="Raise or lower the pitch. From -12 to 12.",
)  # fmt: skip
