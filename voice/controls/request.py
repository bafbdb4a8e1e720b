"""From the keywords that a user gives to the steps of the chain."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from ...core.records import record
from ..kinds import require_ability
from ..links import Controls
from ..protocol import AnyVoice
from ..voicefile import read_voice
from .table import CONTROLS, OtherVoice, check_value, flag, require_leader

VoiceOpener = Callable[[OtherVoice], tuple[AnyVoice, str]]
"""Gives a voice, and its name for messages."""


@record
class Request:
    """What a control's ``prepare`` is given. ``controls`` has the steps of the rows before it."""

    voice: AnyVoice
    options: Mapping[str, Any]
    controls: Controls
    open_voice: VoiceOpener

    def __getitem__(self, name: str) -> Any:
        value = self.options.get(name)
        return CONTROLS[name].neutral if value is None else value


def _read_voice(path: Any) -> tuple[AnyVoice, str]:
    return read_voice(Path(path)), str(path)


def prepare_controls(
    voice: AnyVoice, options: Mapping[str, Any], opener: VoiceOpener = _read_voice
) -> Controls:
    if unknown := options.keys() - CONTROLS.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    for name, value in options.items():
        check_value(name, value)
        control = CONTROLS[name]
        if control.needs and (value or (value is not None and control.neutral)):
            require_ability(voice, control.needs, flag(name))
        if control.choices and (needs := control.choices.get(value)):
            require_ability(voice, needs, f"the {name.replace('_', ' ')} {value}")
    require_leader(options, "ssml")
    request = Request(voice, options, Controls(voice.front_end), opener)
    for module in dict.fromkeys(row.module for row in CONTROLS.values() if row.module):
        for step in import_module(f".{module}", __package__).prepare(request):
            request = replace(request, controls=request.controls.add(step))
    return request.controls
