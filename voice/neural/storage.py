"""A neural voice's networks as the parts of a voice file."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...dsp.vocoder.parameters import FrameSpec
from ...text.phones import phone_from_ipa
from ..dictionfile import restore_diction
from ..gv import GlobalVariance
from ..header import Parts, restore_domain, restore_front_end, store_common
from .inputs import PhoneEncoder
from .networks import Networks, Normalisation
from .voice import NeuralVoice

# Weights hardly deflate, and would load slowly.
IS_COMPRESSED = False


def store_voice(voice: NeuralVoice) -> Parts:
    (header, arrays), networks = store_common(voice), voice.networks
    phones = [phone.ipa for phone in networks.phone_encoder.phones]
    header |= {"format": 4, "networks": {"phones": phones, "width": networks.width}}
    arrays |= {f"weights/{name}": array.astype("<f2") for name, array in voice.weights.items()}
    for folder, part in (("scales", voice.scales), ("emphasis", voice.gv)):
        arrays |= {f"{folder}/{name}": array.astype("<f4") for name, array in vars(part).items()}
    return header, arrays


def restore_voice(header: Mapping[str, Any], arrays: Mapping[str, Any]) -> NeuralVoice:
    front_end = restore_front_end(header)
    diction = restore_diction(header["diction"], arrays, front_end.language)
    spec, own = FrameSpec(**header["frames"]), header["networks"]
    networks = Networks(PhoneEncoder(tuple(map(phone_from_ipa, own["phones"]))), spec, own["width"])

    def check(name: str, *shape: int) -> Any:
        array = arrays[name].astype(np.float32)
        if array.shape != shape or not np.isfinite(array).all():
            raise ValueError(f"its {name} is wrong")
        return array

    n_columns = networks.n_columns
    scales = Normalisation(
        check("scales/pitch", 2),
        check("scales/means", n_columns),
        check("scales/deviations", n_columns),
    )
    if not (16000 <= spec.rate_hz <= 48000 and min(*scales.pitch, *scales.deviations) > 0):
        raise ValueError("its header is wrong")
    return NeuralVoice(
        front_end.with_diction(diction),
        networks,
        {name: check(f"weights/{name}", *shape) for name, shape in networks.shapes.items()},
        scales,
        GlobalVariance(*(check(f"emphasis/{n}", spec.coefficients) for n in ("centre", "gains"))),
        header["provenance"],
        restore_domain(header),
    )
