"""The aligner's .model file. Phones that are tied share their states in it."""

from pathlib import Path

import numpy as np

from ...core.archive import DAMAGE_ERRORS, read_archive, write_archive
from ...core.errors import InputError
from ...text.phones import PAUSE, phone_from_ipa
from ..data.features import N_DIMS
from .model import AcousticModel, PhoneHmm

MODEL_FORMAT = 1
_ARRAYS = ("stay", "firsts", "weights", "means", "variances")


def write_model(path: Path, model: AcousticModel) -> None:
    arrays = {n: getattr(model, n).astype("<i4" if n == "firsts" else "<f4") for n in _ARRAYS}
    write_archive(path, {"format": MODEL_FORMAT, "units": model.units}, arrays)


def read_model(path: Path) -> AcousticModel:
    try:
        header, arrays = read_archive(path)
        if header["format"] > MODEL_FORMAT:
            raise InputError(
                f"{path}: an aligner model in format {header['format']}, but this Voicewright "
                f"reads up to {MODEL_FORMAT}. Upgrade Voicewright."
            )
        units = {ipa: PhoneHmm(*map(tuple, unit)) for ipa, unit in header["units"].items()}
        parts = (arrays[n].astype("i8" if n == "firsts" else "f8") for n in _ARRAYS)
        model = AcousticModel(units, *parts)
        _check(model)
    except DAMAGE_ERRORS as error:
        raise InputError(
            f"{path}: not an aligner model, or a damaged one ({error}). Copy it again from the "
            "alignments/aligner.model of the corpus that made it."
        ) from None
    return model


def _check(model: AcousticModel) -> None:
    """The compiled loops trust these sizes."""
    states = [state for unit in model.units.values() for state in unit.states]
    if not (
        PAUSE in set(map(phone_from_ipa, model.units))
        and all(unit.states for unit in model.units.values())
        and sorted(set(states))
        == list(range(len(model.stay)))
        == list(range(len(model.firsts) - 1))
        and model.means.shape == model.variances.shape == (len(model.weights), N_DIMS)
        and (model.firsts[0], model.firsts[-1]) == (0, len(model.weights))
        and (np.diff(model.firsts) > 0).all()
        and ((model.stay > 0) & (model.stay < 1)).all()
        and (model.variances > 0).all()
        and (model.weights > 0).all()
        and np.isfinite(model.coefficients).all()
    ):
        raise ValueError("its arrays do not agree")
