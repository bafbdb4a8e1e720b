"""An inventory as the parts of a voice file."""

from collections.abc import Mapping
from dataclasses import fields
from types import ModuleType
from typing import Any

from ...text.phones import phone_from_ipa
from ..header import Parts
from ..kinds import KINDS, load_module
from .features import N_JOIN_FEATURES, N_TARGET_FEATURES
from .inventory import Inventory, Recording, Units
from .names import Token
from .voice import UnitsVoice
from .waveform import CONTOURS, JoinSettings

_TYPES = {
    "phones": "<i2", "stresses": "i1", "recordings": "<i4", "spans": "<i4", "runs_on": "?",
    "is_altered": "?", "traits": "<f4", "ends": "<f4", "samples": "<i2", "marks": "<i4",
    "voiced": "?",
}  # fmt: skip
_FIRST_MODEL, _MODELS = "hsmm", ("hsmm", "neural")
_AUDIO = ("samples", "marks", "voiced")


def store_voice(voice: UnitsVoice) -> Parts:
    (header, arrays), inventory = (
        _storage(voice.model.kind).store_voice(voice.model),
        voice.inventory,
    )
    header |= {"format": max(header["format"], 2), "kind": voice.kind}
    header["units"] = {
        "phones": [phone.ipa for phone in inventory.phones],
        "recordings": inventory.recordings,
        "tokens": inventory.tokens,
        "joining": voice.joining._asdict(),
    }
    if voice.model.kind != _FIRST_MODEL:
        header["units"]["model"], header["format"] = voice.model.kind, 5
    own = vars(inventory.units) | {name: getattr(inventory, name) for name in _AUDIO}
    return header, arrays | {f"units/{n}": a.astype(_TYPES[n], copy=False) for n, a in own.items()}


def restore_voice(header: Mapping[str, Any], arrays: Mapping[str, Any]) -> UnitsVoice:
    storage = _storage(header["units"].get("model", _FIRST_MODEL))
    model, header = storage.restore_voice(header, arrays), header["units"]
    own = {name: arrays[f"units/{name}"].astype(kind, copy=False) for name, kind in _TYPES.items()}
    units = Units(*(own[field.name] for field in fields(Units)))
    inventory = Inventory(
        tuple(map(phone_from_ipa, header["phones"])),
        tuple(Recording(*recording) for recording in header["recordings"]),
        tuple(Token(*map(str, token)) for token in header["tokens"]),
        units,
        *(own[name] for name in _AUDIO),
    )
    joining = JoinSettings(**header["joining"])
    shapes = units.traits.shape[1:], units.ends.shape[1:]
    if (
        shapes != ((N_TARGET_FEATURES,), (2, N_JOIN_FEATURES))
        or joining.pitch not in CONTOURS
        or not inventory.is_sound()
    ):
        raise ValueError("its units are wrong")
    return UnitsVoice(model, inventory, joining)


def _storage(kind: str) -> ModuleType:
    if kind not in _MODELS:
        raise ValueError("its model is wrong")
    return load_module(KINDS[kind].storage)
