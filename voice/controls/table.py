"""The one table of controls.

The flags of `say`, the API's keywords, the server's fields and the page's widgets are made from it.
Steps run in the order of the rows. It imports nothing heavy, as `--help` needs it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import field
from pathlib import Path
from typing import Annotated, Any, Protocol, TypeAlias, TypedDict

from ...core.errors import InputError
from ...core.records import record
from ..kinds import BLENDING, CONTRAST, FRAME_CLOCK, RECORDED_UNITS, STATES

NUMBER, FLAG, CHOICE, TEXT, VOICE, FILE, FILES = (
    "number", "flag", "choice", "text", "voice", "file", "files"
)  # fmt: skip


@record
class Control:
    """One row.

    Attributes
    ----------
    module
        The file beside this one whose ``prepare(request)`` yields the steps.
    label
        On the page. A control without one is not served, as no request may name a file.
    needs
        The ability of `kinds` that a voice must have. Each of the ``choices`` may need one too.
    goes_with, excludes
        Another control, without which or with which this one has no effect.
    slider
        The page's least value, greatest value and step, if not the ``limits`` by 0.05.
    shipped
        The folder of configs/ that holds the files which it knows by name.
    is_shared
        Whether the other voices of an SSML document follow it.
    """

    form: str
    module: str | None
    help: str
    metavar: str | None = None
    label: str | None = None
    limits: tuple[float, float] = (0, 1)
    neutral: float | None = None
    unit: str = ""
    choices: Mapping[str, str | None] = field(default_factory=dict)
    needs: str | None = None
    goes_with: str | None = None
    excludes: str | None = None
    slider: tuple[float, float, float] | None = None
    shipped: str | None = None
    is_shared: bool = False


class LoadedVoice(Protocol):
    """What `api.load_voice` returns."""

    @property
    def rate_hz(self) -> int: ...


File: TypeAlias = str | Path
OtherVoice: TypeAlias = LoadedVoice | File


# fmt: off
class Keywords(TypedDict, total=False):
    """None is the same as leaving one out."""

    ssml: Annotated[bool, Control(FLAG, None, "Read the text as SSML.", label="Text is SSML")]
    markup: Annotated[str | None, Control(
        CHOICE, None, "What the text is written in. By default, its name or its looks tell.",
        label="Markup", excludes="ssml", choices=dict.fromkeys(("plain", "markdown", "html")))]
    lexicon: Annotated[File | None, Control(
        FILE, "lexicon", "Correct words, by their phones or by `word = respelling`.", "FILE")]
    voices: Annotated[Mapping[str, OtherVoice] | None, Control(
        FILES, None, "Offer another voice to the SSML.", "NAME=FILE", goes_with="ssml")]
    rate: Annotated[float, Control(
        NUMBER, "rate", "2 or 200% is twice as fast.", "R", "Rate", (0.25, 4), 1.0, "×",
        is_shared=True)]
    rate_method: Annotated[str | None, Control(
        CHOICE, "rate", "How the rate is changed. Each voice has its own default.",
        label="Rate method", excludes="fast", choices={
            "frames": FRAME_CLOCK, "uneven": FRAME_CLOCK, "linear": STATES, "variance": STATES,
            "interpolation": STATES, "wsola": None})]
    fast: Annotated[OtherVoice | None, Control(
        VOICE, "rate", "Move durations towards those of a voice that reads fast.", "VOICE",
        "Fast durations of", needs=STATES)]
    pitch: Annotated[float | None, Control(
        NUMBER, "pitch", "Raise or lower the pitch.", "SEMITONES", "Pitch", (-12, 12), 0.0, " st",
        slider=(-12, 12, 0.5), is_shared=True)]
    clarity: Annotated[float | None, Control(
        NUMBER, "clarity", "-1 mumbles, and 1 is clearest.", "C", "Clarity", (-1, 1), 0.0,
        needs=CONTRAST)]
    effort: Annotated[float | None, Control(
        NUMBER, "effort", "-1 is relaxed and 1 tense. Going further needs --extrapolate.", "E",
        "Effort", (-2, 2), 0.0, slider=(-1, 1, 0.05))]
    codebooks: Annotated[File | None, Control(
        FILE, "effort", "Take the effort from `effort learn`, in place of a spectral tilt.", "D",
        goes_with="effort")]
    extrapolate: Annotated[bool, Control(
        FLAG, "effort", "Allow an effort beyond -1 and 1.", goes_with="effort")]
    gamma: Annotated[float | None, Control(
        NUMBER, "effort", "0 only chooses units by their effort. 1 filters them to it too.", "G",
        neutral=1.0, needs=RECORDED_UNITS, goes_with="effort")]
    style: Annotated[File | None, Control(
        TEXT, "style", "aggressive, happy, sad, sensual, or a file.", "NAME", "Style",
        shipped="styles")]
    volume: Annotated[float | None, Control(
        NUMBER, "volume", "Speak louder or softer.", "DB", "Volume", (-60, 20), 0.0, " dB",
        slider=(-20, 20, 1), is_shared=True)]
    pause: Annotated[float | None, Control(
        NUMBER, "pause", "Scale the pauses, and leave the words alone.", "SCALE", "Pause", (0, 4),
        1.0, "×", is_shared=True)]
    reduction: Annotated[float | None, Control(
        NUMBER, "wording", "1 says every weak form.", "R", "Reduction", neutral=0.0)]
    reduction_method: Annotated[str | None, Control(
        CHOICE, "wording", "Choose weak forms by likely words (the default) or likely phones.",
        label="Reduction method", goes_with="reduction", choices={"words": None, "phones": None})]
    disfluency: Annotated[float | None, Control(
        NUMBER, "wording", 'Put in "uh", "um" and "you know".', "D", "Disfluency", neutral=0.0)]
    hesitate: Annotated[bool, Control(
        FLAG, "wording", 'Put one "uh" or "um" where a speaker would, if anywhere.',
        label="Hesitate", excludes="disfluency")]
    disfluency_model: Annotated[File | None, Control(
        FILE, "wording", "Place them by a model from `disfluency learn`.", "FILE")]
    parses: Annotated[Sequence[File], Control(
        FILES, "wording", "Parses of the text, for a voice that reads syntax.", "FILE")]
    towards: Annotated[OtherVoice | None, Control(
        VOICE, "blend", "Speak between the voice and this one.", "VOICE", "Blend with",
        needs=BLENDING)]
    strength: Annotated[float | None, Control(
        NUMBER, "blend", "0 is the first voice, and 1 the other.", "S", "Strength",
        goes_with="towards")]
    towards_text: Annotated[str | None, Control(
        TEXT, "blend", "What the other says, if its words differ.", "TEXT", goes_with="towards")]
    switches: Annotated[File | None, Control(
        FILE, "blend", "Word pairs that never blend.", "FILE", goes_with="towards")]
    expanded: Annotated[bool, Control(
        FLAG, "blend", "Pair two hsmm voices by frames, not by states.", goes_with="towards")]
    strict: Annotated[bool, Control(
        FLAG, "strict", "Refuse a word that was never recorded.", label="Recorded words only",
        needs=RECORDED_UNITS)]
# fmt: on


CONTROLS: dict[str, Control] = {
    n: row.__metadata__[0] for n, row in Keywords.__annotations__.items()
}


def flag(name: str) -> str:
    return "--voice" if name == "voices" else f"--{name.replace('_', '-')}"


def check_value(name: str, value: Any) -> None:
    control, words = CONTROLS[name], name.replace("_", " ")
    if value is None:
        return
    if control.form == NUMBER and not control.limits[0] <= value <= control.limits[1]:
        raise InputError(
            f"The {words} {value:g} is out of range. "
            + "Give a number from {:g} to {:g}.".format(*control.limits)
        )
    if control.form == CHOICE and value not in control.choices:
        raise InputError(f"`{value}` is not a {words}. Choose from: {', '.join(control.choices)}.")


def require_leader(options: Mapping[str, Any], leader: str) -> None:
    """Refuse the controls that go with ``leader`` if it is not given."""

    def is_given(name: str) -> bool:
        value = options.get(name)
        return value is not None and value is not False and value != {}

    followers = [name for name, control in CONTROLS.items() if control.goes_with == leader]
    if not is_given(leader) and any(map(is_given, followers)):
        *first, last = map(flag, followers)
        listed = f"{', '.join(first)} and {last} need" if first else f"{last} needs"
        raise InputError(f"{listed} {flag(leader)} {CONTROLS[leader].metavar or ''}".strip() + ".")
