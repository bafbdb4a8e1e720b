"""The controls that change a voice's words: reduction, disfluency, and parses."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import InputError
from ..core.files import as_paths
from ..dsp.prosody import REDUCTION_METHODS
from ..text.diction import Diction
from ..text.frontend import FrontEnd

if TYPE_CHECKING:
    from ._controls import Controls


def worded(front_end: FrontEnd, controls: "Controls") -> FrontEnd:
    """What is not given stays as the voice's recipe set it."""
    diction, model = front_end.diction, controls.get("disfluency_model")
    method = controls.get("reduction_method")
    if method not in (None, *REDUCTION_METHODS):
        raise InputError(f"`{method}` is not a reduction method. Choose words or phones.")
    diction = replace(
        diction,
        reduction=_share("reduction", controls.get("reduction"), diction.reduction),
        reduction_method=method or diction.reduction_method,
        disfluency=_share("disfluency", controls.get("disfluency"), diction.disfluency),
    )
    if method and not diction.reduction and controls.get("reduction") is None:
        raise InputError("--reduction-method needs --reduction R.")
    if method == "phones" and not diction.phone_model:
        raise InputError("This voice has no n-gram of phones. Build it again, or choose `words`.")
    if model:
        from ..text.disfluency.model import read_disfluency_model

        if not diction.disfluency and controls.get("disfluency") is None:
            raise InputError("--disfluency-model needs --disfluency D.")
        diction = replace(diction, talk=read_disfluency_model(Path(model)))
    elif diction.disfluency and not front_end.language.is_english:
        raise InputError(
            f"There is no model of disfluency for {front_end.language.code}. Make one with "
            "`voicewright disfluency learn`, and give it as --disfluency-model."
        )
    if controls.get("parses") and not diction.syntax:
        raise InputError("This voice was trained without syntax. Leave out --parses.")
    return front_end.with_diction(diction).load_parses(_parses(controls))


def worded_alike(front_end: FrontEnd, leader: Diction, controls: "Controls") -> FrontEnd:
    """The second voice of a blend must hesitate where the first does."""
    diction = replace(
        front_end.diction,
        reduction=leader.reduction,
        reduction_method=leader.reduction_method,
        disfluency=leader.disfluency,
        talk=leader.talk,
    )
    return front_end.with_diction(diction).load_parses(_parses(controls))


def _parses(controls: "Controls") -> list[Path]:
    return as_paths(controls.get("parses") or ())


def _share(name: str, given: float | None, usual: float) -> float:
    if given is not None and not 0 <= given <= 1:
        raise InputError(f"A {name} of {given:g} is out of range. Give 0 to 1.")
    return usual if given is None else given
