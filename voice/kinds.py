"""The one table of the kinds of voice. Other code asks what a voice can do, never what it is."""

from collections.abc import Mapping
from dataclasses import field
from importlib import import_module
from types import ModuleType
from typing import Protocol

from ..core.errors import InputError
from ..core.records import record

# What some controls need of a kind.
STATES, CONTRAST, BLENDING = "states", "contrast", "blending"
FRAME_CLOCK, RECORDED_UNITS = "frame clock", "recorded units"


@record
class Kind:
    """Modules are named from the top of the package, and imported only by `load_module`.

    Attributes
    ----------
    storage, trainer
        A kind that is only read, from another program's file, has neither. The storage has
        ``store_voice(voice)`` and ``restore_voice(header, arrays)``, which raises one of
        `DAMAGE_ERRORS` for damage.
    exports
        By format, the module whose ``export(voice, target, text, progress)`` writes it.
    """

    storage: str
    trainer: str
    abilities: tuple[str, ...]
    exports: Mapping[str, str] = field(default_factory=dict)


KINDS = {
    "hsmm": Kind(
        "voice.hsmm.storage",
        "train.hsmm.trainer",
        (FRAME_CLOCK, STATES, CONTRAST, BLENDING),
        {"htsvoice": "export.hts.files", "htslabels": "export.hts.labels"},
    ),
    "neural": Kind(
        "voice.neural.storage",
        "train.neural.trainer",
        (FRAME_CLOCK, CONTRAST, BLENDING),
        {"piper": "export.piper.files"},
    ),
    "units": Kind("voice.units.storage", "train.units.trainer", (RECORDED_UNITS,)),
    "hts": Kind("", "", (FRAME_CLOCK,), {"htslabels": "export.hts.labels"}),
}


class _OfKind(Protocol):
    @property
    def kind(self) -> str: ...


def load_module(name: str) -> ModuleType:
    return import_module(f"..{name}", __package__)


def kinds_with(ability: str) -> list[str]:
    """An ability may also be a format to export to."""
    return [name for name, kind in KINDS.items() if ability in (*kind.abilities, *kind.exports)]


def has_ability(voice: _OfKind, ability: str) -> bool:
    return voice.kind in kinds_with(ability)


def require_ability(voice: _OfKind, ability: str, use: str, name: object = "This voice") -> None:
    if not has_ability(voice, ability):
        built = [kind for kind in kinds_with(ability) if KINDS[kind].trainer]
        require_kind(voice, " or ".join(built), name, use)


def require_kind(voice: _OfKind, kind: str, name: object, use: str) -> None:
    if voice.kind != kind:
        raise InputError(
            f"{name} is of kind {voice.kind}, and {use} needs kind {kind}. Build one with "
            f"--voice {kind}."
        )
