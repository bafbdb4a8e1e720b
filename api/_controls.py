"""The controls of speech as users give them, checked and made ready."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

from ..core.errors import InputError
from ..dsp.prosody import SPEECH_RATE_METHODS, Prosody, require_method
from ..text.dialect.switches import read_switches
from ..text.frontend import FrontEnd
from ..voice.compatibility import require_combinable, require_hsmm, require_units
from ..voice.expression.effort import Effort
from ..voice.hsmm.expression import Expression
from ..voice.synthesis.chain import VOLUMES_DB, Blend, Manner, Pace
from ..voice.voicefile import AnyVoice
from ._wording import worded, worded_alike

if TYPE_CHECKING:
    from ._speech import Voice


class Controls(TypedDict, total=False):
    """Those of `say`, under the same names. None is the same as leaving one out."""

    ssml: bool
    voices: Mapping[str, "Voice | str | Path"] | None
    strict: bool
    rate: float
    pitch: float | None
    volume: float | None
    rate_method: str | None
    fast: "Voice | str | Path | None"
    towards: "Voice | str | Path | None"
    strength: float | None
    towards_text: str | None
    switches: str | Path | None
    expanded: bool
    clarity: float | None
    effort: float | None
    codebooks: str | Path | None
    extrapolate: bool
    style: str | Path | None
    reduction: float | None
    reduction_method: str | None
    disfluency: float | None
    disfluency_model: str | Path | None
    parses: Sequence[str | Path]


Opener = Callable[["Voice | str | Path"], tuple[AnyVoice, str]]
"""Gives a voice, and its name for messages."""


def settled(voice: AnyVoice, controls: Controls, opened: Opener) -> Manner:
    if unknown := controls.keys() - Controls.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    if is_strict := controls.get("strict", False):
        require_units(voice, "--strict")
    if controls.get("voices") and not controls.get("ssml"):
        raise InputError("Other voices are for <voice> in SSML. Add --ssml, or leave them out.")
    if controls.get("ssml") and controls.get("towards_text") is not None:
        raise InputError("With --ssml both voices read the same text. Leave out --towards-text.")
    if not VOLUMES_DB[0] <= (volume_db := controls.get("volume") or 0.0) <= VOLUMES_DB[1]:
        raise InputError(
            "A volume of {:g} is out of range. Give {} to {} dB.".format(volume_db, *VOLUMES_DB)
        )
    clarity = require_clarity(controls.get("clarity") or 0.0)
    if clarity:
        require_hsmm(voice, "This voice", "--clarity")
    expression = settled_expression(
        controls.get("effort"),
        controls.get("codebooks"),
        controls.get("extrapolate", False),
        controls.get("style"),
    )
    front_end = worded(voice.front_end, controls)
    pace, blend = _pace(voice, controls, opened), _blend(voice, front_end, controls, opened)
    semitones = Prosody(semitones=controls.get("pitch") or 0.0).semitones
    return Manner(
        pace, blend, clarity, expression, False, front_end, semitones, volume_db, is_strict
    )


def settled_expression(
    amount: float | None, folder: str | Path | None, extrapolates: bool, name: str | Path | None
) -> Expression:
    """Files are read late, as their schemas are slow to import."""
    effort = style = codebooks = None
    if amount is None and (folder or extrapolates):
        raise InputError("--codebooks and --extrapolate need --effort E.")
    if not abs(amount or 0) <= 1 + extrapolates:
        advice = "Give -2 to 2." if extrapolates else "Give -1 to 1, or add --extrapolate."
        raise InputError(f"An effort of {amount:g} is out of range. {advice}")
    if folder:
        from ..voice.expression.codebooks import read_codebooks

        codebooks = read_codebooks(Path(folder))
    if amount:
        effort = Effort(amount, codebooks)
        if codebooks and effort.level not in codebooks.levels:
            raise InputError(
                f"{folder} has no {effort.level}.txt. Learn one, or leave --codebooks out."
            )
    if name is not None:
        from ..voice.expression.styles import load_style

        style = load_style(name)
    return Expression(effort, style)


def require_clarity(clarity: float) -> float:
    if not -1 <= clarity <= 1:
        raise InputError(f"A clarity of {clarity:g} is out of range. Give -1 to 1.")
    return clarity


def _pace(voice: AnyVoice, controls: Controls, opened: Opener) -> Pace:
    rate, fast = Prosody(controls.get("rate", 1.0)).rate, controls.get("fast")
    usual = "wsola" if voice.kind == "units" else SPEECH_RATE_METHODS[0]
    method = controls.get("rate_method") or ("interpolation" if fast else usual)
    require_method(method, SPEECH_RATE_METHODS)
    if (method == "interpolation") != bool(fast):
        raise InputError(
            "--rate-method interpolation and --fast VOICE go together. Make that voice from fast "
            "readings, with `build --voice fast-durations --base VOICE`."
        )
    if method not in (usual, "wsola"):
        require_hsmm(voice, "This voice", f"the rate method {method}")
    if not fast:
        return Pace(rate, method)
    other, name = opened(fast)
    if other.language != voice.language:
        raise InputError(
            f"{name} does not fit this voice: its language is {other.language}, not "
            f"{voice.language}. Give --fast a voice of the same language."
        )
    return Pace(rate, method, require_hsmm(other, name, "--fast"))


def _blend(
    voice: AnyVoice, front_end: FrontEnd, controls: Controls, opened: Opener
) -> Blend | None:
    towards, strength = controls.get("towards"), controls.get("strength")
    text, switches = controls.get("towards_text"), controls.get("switches")
    if not towards:
        if strength is not None or text is not None or switches or controls.get("expanded"):
            raise InputError(
                "--strength, --towards-text, --switches and --expanded need --towards VOICE."
            )
        return None
    if strength is None or not 0 <= strength <= 1:
        raise InputError("--towards needs a --strength from 0 (this voice) to 1 (the other).")
    own = require_hsmm(voice, "This voice", "--towards")
    other = require_combinable(*opened(towards), "a blend with this voice", own.spec)
    pairs = read_switches(Path(switches), own.front_end, other.front_end) if switches else ()
    follower = worded_alike(other.front_end, front_end.diction, controls)
    return Blend(other, follower, strength, text, pairs, controls.get("expanded", False))
