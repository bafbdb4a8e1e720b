"""The flags of the controls, made from their table."""

from collections.abc import Callable
from typing import Any

import click

from ..core.errors import InputError
from ..voice.controls import table
from ..voice.controls.table import CONTROLS
from .console import PATH, Command, decode_argument, option_group

_EXAMPLES = {"--slot": "nights=3", "--voice": "ann=ann.voice"}


def parse_pairs(
    _context: object, option: click.Parameter, values: tuple[str, ...]
) -> dict[str, str]:
    pairs, example = {}, _EXAMPLES[option.opts[0]]
    for written in (decode_argument(value, option.opts[0]) for value in values):
        key, sign, value = (part.strip() for part in written.partition("="))
        if not (key and sign):
            raise click.BadParameter(f"write `{written}` as {option.metavar}, such as {example}.")
        if key in pairs:
            raise click.BadParameter(f"`{key}` is given twice. Keep one.")
        pairs[key] = value
    return pairs


def _check_number(_context: object, option: click.Parameter, value: float | None) -> float | None:
    try:
        table.check_value(str(option.name), value)
    except InputError as error:
        raise click.BadParameter(str(error)) from None
    return value


def _parse_rate(context: object, option: click.Parameter, value: str) -> float | None:
    try:
        rate = float(value.removesuffix("%")) / (100 if "%" in value else 1)
    except ValueError:
        raise click.BadParameter(f"`{value}` is no rate. Write it as 1.5 or 150%.") from None
    return _check_number(context, option, rate)


_BY_FORM: dict[str, dict[str, Any]] = {
    table.NUMBER: {"type": float, "callback": _check_number},
    table.FLAG: {"is_flag": True},
    table.VOICE: {"type": PATH},
    table.FILE: {"type": PATH},
    table.FILES: {"type": PATH, "multiple": True},
}
_BY_NAME: dict[str, dict[str, Any]] = {
    "voices": {"type": str, "callback": parse_pairs},
    "rate": {"type": str, "default": "1", "callback": _parse_rate},
    "pitch": {"default": 0.0},
    # Scripts know a wrong value of these by exit status 1, so the library refuses it.
    "volume": {"callback": None},
    "effort": {"callback": None},
}


def control_options(*names: str) -> Callable[[Command], Command]:
    """Return the decorator that adds these controls' flags, or those of all."""
    return option_group(*map(_option, names or CONTROLS))


def _option(name: str) -> Callable[[Command], Command]:
    control = CONTROLS[name]
    settings = _BY_FORM.get(control.form, {}) | _BY_NAME.get(name, {})
    if control.choices:
        settings["type"] = click.Choice(list(control.choices))
    limits = " From {:g} to {:g}.".format(*control.limits) if control.form == table.NUMBER else ""
    text = control.help + limits
    return click.option(table.flag(name), name, metavar=control.metavar, help=text, **settings)
