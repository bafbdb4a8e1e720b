"""A neural voice's networks as the parts of a voice file."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.arrays import are_finite_halves
from ...dsp.vocoder.parameters import FrameSpec
from ...text.labels.context import FIELDS
from ...text.phones import phone_from_ipa
from ..dictionfile import restore_diction
from ..gv import GlobalVariance
from ..header import Parts, restore_domain, restore_front_end, store_common
from .inputs import PhoneEncoder
from .layers import Shapes
from .melody import RANGE_LIMITS
from .networks import Networks, Normalisation
from .packed import PackedWeights
from .voice import NeuralVoice

_MAX_FRAMES = 10_000


def store_voice(voice: NeuralVoice) -> Parts:
    (header, arrays), networks = store_common(voice), voice.networks
    phones = [phone.ipa for phone in networks.phone_encoder.phones]
    header |= {"format": 4, "networks": {"phones": phones, "width": networks.width}}
    if networks.has_melody:
        conditions = networks.phone_encoder.conditions
        header["networks"] |= {"pitch_range": voice.pitch_range, "conditions": conditions}
        header["format"] = 5
    if categories := networks.phone_encoder.categories:
        header["networks"]["categories"], header["format"] = categories, 5
    if voice.filler_frames:
        header["networks"]["filler_frames"], header["format"] = voice.filler_frames, 5
    arrays |= {f"weights/{name}": array for name, array in voice.weights.halves.items()}
    for folder, part in (("scales", voice.scales), ("emphasis", voice.gv)):
        arrays |= {f"{folder}/{name}": array.astype("<f4") for name, array in vars(part).items()}
    return header, arrays


def restore_voice(header: Mapping[str, Any], arrays: Mapping[str, Any]) -> NeuralVoice:
    front_end = restore_front_end(header)
    diction = restore_diction(header["diction"], arrays, front_end.language)
    spec, own = FrameSpec(**header["frames"]), header["networks"]
    phones, conditions = map(phone_from_ipa, own["phones"]), map(str, own.get("conditions", ()))
    categories = ((FIELDS[FIELDS.index(field)], int(n)) for field, n in own.get("categories", ()))
    encoder = PhoneEncoder((*phones,), (*conditions,), (*categories,))
    pitch_range, filler_frames = own.get("pitch_range", 1.0), own.get("filler_frames", 0.0)
    has_stacks = "pitch_range" in own, "weights/recogniser/in/bias" in arrays
    networks = Networks(encoder, spec, own["width"], *has_stacks)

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
    is_in_range = (
        16000 <= spec.rate_hz <= 48000 and RANGE_LIMITS[0] <= pitch_range <= RANGE_LIMITS[1]
    )
    if not (
        is_in_range
        and 0 <= filler_frames < _MAX_FRAMES
        and min(*scales.pitch, *scales.deviations) > 0
    ):
        raise ValueError("its header is wrong")
    return NeuralVoice(
        front_end.with_diction(diction),
        networks,
        _restore_weights(arrays, networks.shapes),
        scales,
        GlobalVariance(*(check(f"emphasis/{n}", spec.coefficients) for n in ("centre", "gains"))),
        header["provenance"],
        restore_domain(header),
        pitch_range,
        filler_frames,
    )


def _restore_weights(arrays: Mapping[str, Any], shapes: Shapes) -> PackedWeights:
    weights = PackedWeights({name: arrays[f"weights/{name}"] for name in shapes})
    for name, halves in weights.halves.items():
        if halves.shape != shapes[name] or not are_finite_halves(halves):
            raise ValueError(f"its weights/{name} is wrong")
    return weights
