"""An inventory as the parts of a voice file."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ...text.phones import phone_from_ipa
from ..hsmm.voice import HsmmVoice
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
_AUDIO = ("samples", "marks", "voiced")


def stored_units(voice: UnitsVoice) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return what the header and the arrays need beyond those of the statistical voice."""
    inventory = voice.inventory
    header = {
        "phones": [phone.ipa for phone in inventory.phones],
        "recordings": inventory.recordings,
        "tokens": inventory.tokens,
        "joining": voice.joining._asdict(),
    }
    arrays = vars(inventory.units) | {name: getattr(inventory, name) for name in _AUDIO}
    return header, {
        f"units/{n}": array.astype(_TYPES[n], copy=False) for n, array in arrays.items()
    }


def restored_units(
    model: HsmmVoice, header: Mapping[str, Any], arrays: Mapping[str, Any]
) -> UnitsVoice:
    """Undo `stored_units`. Damage raises one of the errors that `read_voice` reports."""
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
