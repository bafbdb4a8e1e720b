"""Whether two voices' Gaussians mean the same."""

from ..core.errors import InputError
from ..dsp.vocoder import FrameSpec
from .speaking import HsmmVoice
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


def require_combinable(voice: AnyVoice, name: object, use: str, spec: FrameSpec) -> HsmmVoice:
    model = require_hsmm(voice, name, use)
    if difference := frame_difference(model.spec, spec):
        raise InputError(
            f"{name} does not fit {use}: {difference}. Build both with the same "
            "features.sample_rate_hz and features.coefficients."
        )
    return model
