"""Whether two voices' frames mean the same."""

from ..core.errors import InputError
from ..dsp.vocoder.parameters import FrameSpec
from .protocol import AnyVoice


def frame_difference(spec: FrameSpec, wanted: FrameSpec) -> str | None:
    """Name the first way in which ``spec`` is not as wanted."""
    names = ("sample rate", "number of coefficients", "frequency warping")
    for name, found, expected in zip(
        names, vars(spec).values(), vars(wanted).values(), strict=True
    ):
        if found != expected:
            return f"its {name} is {found}, not {expected}"
    return None


def require_frames(voice: AnyVoice, name: object, use: str, spec: FrameSpec) -> None:
    if difference := frame_difference(voice.spec, spec):
        raise InputError(
            f"{name} does not fit {use}: {difference}. Build both with the same "
            "features.sample_rate_hz and features.coefficients."
        )
