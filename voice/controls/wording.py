"""The controls that change the words and their forms: reduction, disfluency, and parses."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ...core.errors import InputError
from ...core.files import as_paths
from ...core.records import record
from ...text.diction import Diction
from ...text.frontend import FrontEnd
from ..links import Step
from .request import Request

_SETTINGS = ("reduction", "reduction_method", "disfluency", "hesitate")


@record
class Wording(Step):
    """It can serve both voices of a blend, which must hesitate in the same places."""

    diction: Diction
    parses: Sequence[Path]

    def on_text(self, front_end: FrontEnd) -> FrontEnd:
        settings = {name: getattr(self.diction, name) for name in (*_SETTINGS, "talk")}
        diction = replace(front_end.diction, **settings)
        return front_end.with_diction(diction).load_parses(self.parses)


def prepare(request: Request) -> Iterator[Step]:
    """What is not given stays as the voice's recipe set it."""
    front_end = request.voice.front_end
    given = {name: own for name in _SETTINGS if (own := request.options.get(name)) is not None}
    diction, method = replace(front_end.diction, **given), request["reduction_method"]
    if diction.hesitate:
        if given.get("disfluency"):
            raise InputError("--hesitate and --disfluency each choose the fillers. Give one.")
        diction = replace(diction, disfluency=0.0)
    if method and not diction.reduction and "reduction" not in given:
        raise InputError("--reduction-method needs --reduction R.")
    if method == "phones" and not diction.phone_model:
        raise InputError("This voice has no n-gram of phones. Build it again, or choose `words`.")
    if model := request["disfluency_model"]:
        from ...text.disfluency.model import read_disfluency_model

        if not diction.adds_fillers and "disfluency" not in given:
            raise InputError("--disfluency-model needs --disfluency D.")
        diction = replace(diction, talk=read_disfluency_model(Path(model)))
    elif diction.adds_fillers and not front_end.language.is_english:
        raise InputError(
            f"There is no model of disfluency for {front_end.language.code}. Make one with "
            "`voicewright disfluency learn`, and give it as --disfluency-model."
        )
    if request["parses"] and not diction.syntax:
        raise InputError("This voice was trained without syntax. Leave out --parses.")
    yield Wording(diction, as_paths(request["parses"] or ()))
