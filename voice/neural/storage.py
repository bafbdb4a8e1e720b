"""A neural voice's networks as the parts of a voice file."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...dsp.vocoder.parameters import FrameSpec
from ...text.frontend import FrontEnd
from ...text.phones import phone_from_ipa
from ..hsmm.generation import GlobalVariance
from .inputs import PhoneEncoder
from .networks import Networks, Normalisation
from .voice import NeuralVoice


def stored_networks(voice: NeuralVoice) -> tuple[dict[str, Any], dict[str, Any]]:
    networks = voice.networks
    header = {
        "phones": [phone.ipa for phone in networks.phone_encoder.phones],
        "width": networks.width,
    }
    arrays = {f"weights/{name}": array.astype("<f2") for name, array in voice.weights.items()}
    for folder, part in (("scales", voice.scales), ("emphasis", voice.gv)):
        arrays |= {f"{folder}/{name}": array.astype("<f4") for name, array in vars(part).items()}
    return header, arrays


def restored_neural(
    front_end: FrontEnd,
    domain: Mapping[str, Any] | None,
    header: Mapping[str, Any],
    arrays: Mapping[str, Any],
) -> NeuralVoice:
    """Undo `stored_networks`. Damage raises one of the errors that `read_voice` reports."""
    spec, own = FrameSpec(**header["frames"]), header["networks"]
    networks = Networks(PhoneEncoder(tuple(map(phone_from_ipa, own["phones"]))), spec, own["width"])

    def checked(name: str, *shape: int) -> Any:
        array = arrays[name].astype(np.float32)
        if array.shape != shape or not np.isfinite(array).all():
            raise ValueError(f"its {name} is wrong")
        return array

    n_columns = networks.n_columns
    scales = Normalisation(
        checked("scales/pitch", 2),
        checked("scales/means", n_columns),
        checked("scales/deviations", n_columns),
    )
    if not (16000 <= spec.rate_hz <= 48000 and min(*scales.pitch, *scales.deviations) > 0):
        raise ValueError("its header is wrong")
    return NeuralVoice(
        front_end,
        networks,
        {name: checked(f"weights/{name}", *shape) for name, shape in networks.shapes.items()},
        scales,
        GlobalVariance(*(checked(f"emphasis/{n}", spec.coefficients) for n in ("centre", "gains"))),
        header["provenance"],
        domain,
    )
