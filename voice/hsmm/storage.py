"""An HSMM as the parts of a voice file."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from ...dsp.vocoder.parameters import FrameSpec
from ...text.labels.context import FIELDS, STANDARD_FIELDS, VARIETY
from ...text.labels.questions import Question
from ...text.phones import phone_from_ipa
from ..dictionfile import needs_format_3, restore_diction
from ..gv import GlobalVariance
from ..header import Parts, restore_domain, restore_front_end, store_common
from .coded import CodedGaussians, encode_gaussians
from .contrast import KINDS, Contrast, ContrastTransform, StreamTransform
from .model import DURATION, N_STATES, PITCH, SPECTRUM, STATE_COUNTS, STREAMS, Gaussians, Hsmm
from .occupancy import StateOccupancy
from .tree import Trees
from .voice import HsmmVoice

_MAX_ALPHA = 2


def store_voice(voice: HsmmVoice) -> Parts:
    header, arrays = store_common(voice)
    header["questions"] = voice.model.questions
    parts: list[tuple[str, Any]] = [
        ("emphasis", voice.gv),
        *voice.model.trees.items(),
        *((name, own) for name, own in voice.model.gaussians.items() if name != SPECTRUM),
    ]
    arrays |= {
        f"{folder}/{name}": array.astype("<f4" if array.dtype.kind == "f" else "<i4")
        for folder, part in parts
        for name, array in vars(part).items()
    }
    coded = encode_gaussians(voice.model.gaussians[SPECTRUM])
    arrays |= {f"{SPECTRUM}/{name}": array for name, array in coded.items()}
    if voice.occupancy:
        header["phones"] = [phone.ipa for phone in voice.occupancy.phones]
        arrays |= {f"{name}/census": n.astype("<i4") for name, n in voice.occupancy.counts.items()}
    if voice.contrast:
        header["contrast"], own_arrays = _store_contrast(voice.contrast)
        arrays |= own_arrays
    if any(question.field == VARIETY for question in voice.model.questions):
        header["format"] = 2
    asks_more = any(question.field not in STANDARD_FIELDS for question in voice.model.questions)
    if asks_more or needs_format_3(voice.diction):
        header["format"] = 3
    return header, arrays


def restore_voice(header: Mapping[str, Any], arrays: Mapping[str, Any]) -> HsmmVoice:
    def parts(folder: str, *names: str) -> list[Any]:
        return [arrays[f"{folder}/{name}"] for name in names]

    gaussians = {
        stream: CodedGaussians(*parts(stream, "means", "variance_steps", "weights"))
        if stream == SPECTRUM
        else Gaussians(*parts(stream, "means", "variances", "weights"))
        for stream in STREAMS
    }
    model = Hsmm(
        tuple(Question(*question) for question in header["questions"]),
        {stream: Trees(*parts(stream, "roots", "nodes")) for stream in STREAMS},
        gaussians,
    )
    front_end = restore_front_end(header)
    voice = HsmmVoice(
        front_end.language.code,
        front_end.lexicon.user_entries,
        front_end.habits,
        FrameSpec(**header["frames"]),
        model,
        GlobalVariance(*parts("emphasis", "centre", "gains")),
        header["provenance"],
        front_end.language if front_end.language.is_own else None,
        restore_domain(header),
        _restore_occupancy(header, arrays) if "phones" in header else None,
        _restore_contrast(header["contrast"], arrays, model) if "contrast" in header else None,
        restore_diction(header.get("diction"), arrays, front_end.language),
    )
    _check(voice)
    return voice


def _restore_occupancy(header: Mapping[str, Any], arrays: Mapping[str, Any]) -> StateOccupancy:
    counts = {stream: arrays[f"{stream}/census"] for stream in STREAMS}
    return StateOccupancy(tuple(map(phone_from_ipa, header["phones"])), counts)


def _store_contrast(contrast: Contrast) -> Parts:
    header: dict[str, Any] = {"phones": [phone.ipa for phone in contrast.phones]}
    arrays: dict[str, Any] = {}
    for kind, transform in zip(KINDS, contrast.transforms, strict=True):
        header[kind] = {"mumbled": transform.mumbled, "clear": transform.clear}
        for stream, pull in transform.pulls.items():
            folder = f"contrast/{kind}/{stream}"
            arrays |= {f"{folder}/{k}": v.astype("<f2") for k, v in vars(pull).items()}
    return header, arrays


def _restore_contrast(
    header: Mapping[str, Any], arrays: Mapping[str, Any], model: Hsmm
) -> Contrast:
    """Raises ValueError or KeyError if the transforms are damaged."""
    phones, transforms = tuple(map(phone_from_ipa, header["phones"])), []
    for kind in KINDS:
        pulls, alphas = {}, [float(header[kind][end]) for end in ("mumbled", "clear")]
        for stream in STREAMS:
            names = (f"contrast/{kind}/{stream}/{part.name}" for part in fields(StreamTransform))
            parts = [arrays[name].astype(np.float32) for name in names]
            shape = len(phones), STATE_COUNTS[stream], model.gaussians[stream].shape[1]
            if not (
                [part.shape for part in parts] == [shape, shape, shape, shape[:2]]
                and all(np.isfinite(part).all() for part in parts)
                and all(abs(alpha) <= _MAX_ALPHA for alpha in alphas)
                and phones
            ):
                raise ValueError(f"its contrast of {kind} is wrong")
            pulls[stream] = StreamTransform(*parts)
        transforms.append(ContrastTransform(pulls, *alphas))
    return Contrast(phones, tuple(transforms))


def _check(voice: HsmmVoice) -> None:
    """Refuse now what would otherwise crash or hang in mid-speech."""
    model, spec = voice.model, voice.spec
    if not 16000 <= spec.rate_hz <= 48000 or any(q.field not in FIELDS for q in model.questions):
        raise ValueError("its header is wrong")
    if any(array.shape != (spec.coefficients,) for array in vars(voice.gv).values()):
        raise ValueError("its global variance is wrong")
    widths = {SPECTRUM: 3 * spec.coefficients, PITCH: 3, DURATION: N_STATES}
    for stream in STREAMS:
        trees, gaussians = model.trees[stream], model.gaussians[stream]
        shape = (len(gaussians.weights), widths.get(stream, 3 * spec.bands))
        if not (
            gaussians.shape == shape
            and gaussians.is_sound()
            and len(trees.roots) % STATE_COUNTS[stream] == 0 < len(trees.roots)
            and trees.is_sound(len(model.questions), shape[0])
        ):
            raise ValueError(f"its {stream} model is wrong")
        if voice.occupancy and voice.occupancy.counts[stream].shape != (
            trees.first(STATE_COUNTS[stream]).n_leaves,
            len(voice.occupancy.phones),
        ):
            raise ValueError(f"its occupancy of the {stream} model is wrong")
