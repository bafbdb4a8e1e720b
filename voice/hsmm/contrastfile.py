"""The contrast transforms within a voice file."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from ...text.phones import phone_from_ipa
from .contrast import KINDS, Contrast, ContrastTransform, StreamTransform
from .model import STATE_COUNTS, STREAMS, Hsmm

_MAX_ALPHA = 2


def store_contrast(contrast: Contrast) -> tuple[dict[str, Any], dict[str, Any]]:
    header: dict[str, Any] = {"phones": [phone.ipa for phone in contrast.phones]}
    arrays: dict[str, Any] = {}
    for kind, transform in zip(KINDS, contrast.transforms, strict=True):
        header[kind] = {"mumbled": transform.mumbled, "clear": transform.clear}
        for stream, pull in transform.pulls.items():
            arrays |= {_name(kind, stream, k): v.astype("<f2") for k, v in vars(pull).items()}
    return header, arrays


def restore_contrast(header: Mapping[str, Any], arrays: Mapping[str, Any], model: Hsmm) -> Contrast:
    """Raises ValueError or KeyError if the transforms are damaged."""
    phones, transforms = tuple(map(phone_from_ipa, header["phones"])), []
    for kind in KINDS:
        pulls, alphas = {}, [float(header[kind][end]) for end in ("mumbled", "clear")]
        for stream in STREAMS:
            parts = [
                arrays[_name(kind, stream, f.name)].astype(np.float32)
                for f in fields(StreamTransform)
            ]
            shape = len(phones), STATE_COUNTS[stream], model.gaussians[stream].means.shape[1]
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


def _name(kind: str, stream: str, part: str) -> str:
    return f"contrast/{kind}/{stream}/{part}"
