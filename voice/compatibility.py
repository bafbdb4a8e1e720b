"""Whether two voices' Gaussians mean the same."""

from ..core.errors import InputError
from ..dsp.vocoder.parameters import FrameSpec
from .hsmm.voice import HsmmVoice
from .voicefile import AnyVoice


def frame_difference(spec: FrameSpec, wanted: FrameSpec) -> str | None:
    """Name the first way in which ``spec`` is not as wanted."""
    names = ("sample rate", "number of coefficients", "frequency warping")
    for name, found, expected in zip(
        names, vars(spec).values(), vars(wanted).values(), strict=True
    ):
        if found != expected:
            return f"its {name} is {found}, not {expected}"
    return None


def require_hsmm(voice: AnyVoice, name: object, use: str) -> HsmmVoice:
    if not isinstance(voice, HsmmVoice):
        raise InputError(
            f"{name} is of kind {voice.kind}, and {use} needs kind hsmm. Build one with "
            "--voice hsmm."
        )
    return voice


def require_units(voice: AnyVoice, use: str) -> None:
    if voice.kind != "units":
        raise InputError(
            f"{use} is for a voice of kind units, and this is of kind {voice.kind}. Build one with "
            "--voice units, or leave the option out."
        )


def require_combinable(voice: AnyVoice, name: object, use: str, spec: FrameSpec) -> HsmmVoice:
    model = require_hsmm(voice, name, use)
    require_frames(model, name, use, spec)
    return model


def require_frames(voice: AnyVoice, name: object, use: str, spec: FrameSpec) -> None:
    if difference := frame_difference(voice.spec, spec):
        raise InputError(
            f"{name} does not fit {use}: {difference}. Build both with the same "
            "features.sample_rate_hz and features.coefficients."
        )
