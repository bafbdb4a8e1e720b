"""The .voice file: an archive that speaks without its corpus."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ..core.archive import DAMAGE_ERRORS, read_archive, write_archive
from ..core.errors import InputError, NewerFormatError
from ..dsp.vocoder.parameters import FrameSpec
from ..text.frontend import FrontEnd
from ..text.labels.context import FIELDS, STANDARD_FIELDS, VARIETY
from ..text.labels.questions import Question
from ..text.language.language import is_language_file
from ..text.language.loader import load_language
from ..text.phones import phone_from_ipa
from .dictionfile import needs_format_3, restore_diction, store_diction
from .hsmm.contrastfile import restore_contrast, store_contrast
from .hsmm.generation import GlobalVariance
from .hsmm.model import DURATION, N_STATES, PITCH, SPECTRUM, STATE_COUNTS, STREAMS, Gaussians, Hsmm
from .hsmm.occupancy import StateOccupancy
from .hsmm.tree import Trees
from .hsmm.voice import HsmmVoice
from .neural.storage import restored_neural, stored_networks
from .neural.voice import NeuralVoice

if TYPE_CHECKING:
    from .units.voice import UnitsVoice

AnyVoice: TypeAlias = "HsmmVoice | NeuralVoice | UnitsVoice"

VOICE_FORMAT = 4
_STEPS, _STEPS_PER_OCTAVE = f"{SPECTRUM}/variance_steps", 8


def write_voice(path: Path, voice: AnyVoice) -> None:
    if isinstance(voice, HsmmVoice):
        header, arrays = _stored(voice)
    elif isinstance(voice, NeuralVoice):
        (header, arrays), (own_header, own_arrays) = _stored_common(voice), stored_networks(voice)
        header |= {"format": 4, "networks": own_header}
        arrays |= own_arrays
    else:
        from .units.storage import stored_units

        (header, arrays), (own_header, own_arrays) = _stored(voice.model), stored_units(voice)
        header |= {"format": max(header["format"], 2), "kind": voice.kind, "units": own_header}
        arrays |= own_arrays
    # Audio and weights hardly deflate, and would load slowly.
    write_archive(path, header, arrays, compress=isinstance(voice, HsmmVoice))


def model_of(voice: AnyVoice) -> HsmmVoice | NeuralVoice:
    """Return the voice that makes this one's frames."""
    return voice if isinstance(voice, HsmmVoice | NeuralVoice) else voice.model


def _stored_common(voice: HsmmVoice | NeuralVoice) -> tuple[dict[str, Any], dict[str, Any]]:
    diction, arrays = store_diction(voice.front_end.diction)
    header = {
        **front_end_header(voice.front_end),
        "kind": voice.kind,
        "frames": asdict(voice.spec),
        "provenance": voice.provenance,
        "diction": diction,
        # As text, since the header sorts its keys and a domain has an order.
        **({"domain": json.dumps(voice.domain, ensure_ascii=False)} if voice.domain else {}),
    }
    return header, arrays


def _stored(voice: HsmmVoice) -> tuple[dict[str, Any], dict[str, Any]]:
    header, arrays = _stored_common(voice)
    header["questions"] = voice.model.questions
    parts: list[tuple[str, Any]] = [
        ("emphasis", voice.gv),
        *voice.model.trees.items(),
        *voice.model.gaussians.items(),
    ]
    arrays |= {
        f"{folder}/{name}": array.astype("<f4" if array.dtype.kind == "f" else "<i4")
        for folder, part in parts
        for name, array in vars(part).items()
    }
    # The spectrum is nearly all of a voice, and needs far less precision than this has.
    spectrum = voice.model.gaussians[SPECTRUM]
    steps = np.rint(_STEPS_PER_OCTAVE * np.log2(spectrum.variances)).clip(-255, 255)
    arrays |= {f"{SPECTRUM}/means": spectrum.means.astype("<f2"), _STEPS: steps.astype("<i2")}
    del arrays[f"{SPECTRUM}/variances"]
    if voice.occupancy:
        header["phones"] = [phone.ipa for phone in voice.occupancy.phones]
        arrays |= {f"{name}/census": n.astype("<i4") for name, n in voice.occupancy.counts.items()}
    if voice.contrast:
        header["contrast"], own_arrays = store_contrast(voice.contrast)
        arrays |= own_arrays
    if any(question.field == VARIETY for question in voice.model.questions):
        header["format"] = 2
    asks_more = any(question.field not in STANDARD_FIELDS for question in voice.model.questions)
    if asks_more or needs_format_3(voice.diction):
        header["format"] = 3
    return header, arrays


def read_voice(path: Path) -> AnyVoice:
    if not path.is_file():
        inside = sorted(path.glob("voices/*.voice"))
        advice = f"Did you mean {inside[0]}?" if inside else "`voicewright build` makes one."
        raise InputError(f"{path}: there is no such voice file. {advice}")
    try:
        header, arrays = read_archive(path)
        if header["format"] > VOICE_FORMAT:
            raise NewerFormatError(path, "voice", header["format"], VOICE_FORMAT)
        if header["kind"] == NeuralVoice.kind:
            front_end = front_end_from(header)
            diction = restore_diction(header["diction"], arrays, front_end.language)
            return restored_neural(front_end.with_diction(diction), _domain(header), header, arrays)
        if header["kind"] not in ("hsmm", "units"):
            raise InputError(f"{path}: a voice of kind {header['kind']}. Upgrade Voicewright.")
        voice = _assemble(header, arrays)
        _check(voice)
        if header["kind"] == "units":
            from .units.storage import restored_units

            return restored_units(voice, header["units"], arrays)
    except DAMAGE_ERRORS as error:
        raise InputError(
            f"{path}: not a voice, or a damaged one ({error}). Copy it again, or rebuild it with "
            "`voicewright build`."
        ) from None
    return voice


def front_end_header(front_end: FrontEnd) -> dict[str, Any]:
    """Return the keys of a header that hold a front end, and the lowest format that can.

    A release that knows only format 1 would ignore a user's own language, so it must refuse it.
    """
    language = front_end.language
    header = {
        "format": 1,
        "language": language.code,
        "lexicon": front_end.lexicon.user_entries,
        "habits": front_end.habits,
    }
    return header | ({"format": 2, "own_language": language.data} if language.is_own else {})


def front_end_from(header: Mapping[str, Any]) -> FrontEnd:
    """Undo `front_end_header`. Damage raises one of the errors that `read_voice` reports."""
    if "own_language" in header:
        from ..text.language.languagefile import (
            restore_language,  # late, as pydantic is slow to import
        )

        language = restore_language(header["own_language"])
    elif is_language_file(header["language"]):
        raise ValueError("it names a file for its language")
    else:
        language = load_language(header["language"])
    lexicon, habits = header["lexicon"], header["habits"]
    for labels in (*habits.values(), *(form for forms in lexicon.values() for form in forms)):
        language.parse(labels)
    return FrontEnd(language, lexicon, habits)


def _assemble(header: Mapping[str, Any], arrays: Mapping[str, Any]) -> HsmmVoice:
    octaves = arrays[_STEPS] / np.float32(_STEPS_PER_OCTAVE)
    arrays = {
        **arrays,
        f"{SPECTRUM}/means": arrays[f"{SPECTRUM}/means"].astype(np.float32),
        f"{SPECTRUM}/variances": np.exp2(octaves, out=octaves),
    }

    def parts(folder: str, *names: str) -> list[Any]:
        return [arrays[f"{folder}/{name}"] for name in names]

    model = Hsmm(
        tuple(Question(*question) for question in header["questions"]),
        {stream: Trees(*parts(stream, "roots", "nodes")) for stream in STREAMS},
        {stream: Gaussians(*parts(stream, "means", "variances", "weights")) for stream in STREAMS},
    )
    front_end = front_end_from(header)
    return HsmmVoice(
        front_end.language.code,
        front_end.lexicon.user_entries,
        front_end.habits,
        FrameSpec(**header["frames"]),
        model,
        GlobalVariance(*parts("emphasis", "centre", "gains")),
        header["provenance"],
        front_end.language if front_end.language.is_own else None,
        _domain(header),
        _census(header, arrays) if "phones" in header else None,
        restore_contrast(header["contrast"], arrays, model) if "contrast" in header else None,
        restore_diction(header.get("diction"), arrays, front_end.language),
    )


def _domain(header: Mapping[str, Any]) -> dict[str, Any] | None:
    return dict(json.loads(header["domain"])) if "domain" in header else None


def _census(header: Mapping[str, Any], arrays: Mapping[str, Any]) -> StateOccupancy:
    counts = {stream: arrays[f"{stream}/census"] for stream in STREAMS}
    return StateOccupancy(tuple(map(phone_from_ipa, header["phones"])), counts)


def _check(voice: HsmmVoice) -> None:
    """Refuse now what would otherwise crash or hang in mid-speech."""
    model, spec = voice.model, voice.spec
    if not 16000 <= spec.rate_hz <= 48000 or any(q.field not in FIELDS for q in model.questions):
        raise ValueError("its header is wrong")
    if any(array.shape != (spec.coefficients,) for array in vars(voice.gv).values()):
        raise ValueError("its emphasis is wrong")
    widths = {SPECTRUM: 3 * spec.coefficients, PITCH: 3, DURATION: N_STATES}
    for stream in STREAMS:
        trees, gaussians = model.trees[stream], model.gaussians[stream]
        shape = (len(gaussians.weights), widths.get(stream, 3 * spec.bands))
        if not (
            gaussians.means.shape == gaussians.variances.shape == shape
            and all(np.isfinite(array).all() for array in vars(gaussians).values())
            and (gaussians.variances > 0).all()
            and len(trees.roots) % STATE_COUNTS[stream] == 0 < len(trees.roots)
            and trees.is_sound(len(model.questions), shape[0])
        ):
            raise ValueError(f"its {stream} model is wrong")
        if voice.occupancy and voice.occupancy.counts[stream].shape != (
            trees.first(STATE_COUNTS[stream]).n_leaves,
            len(voice.occupancy.phones),
        ):
            raise ValueError(f"its census of the {stream} model is wrong")
