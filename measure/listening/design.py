"""A designed test, as its folder holds it. Only design.json knows what each sound is."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, ValidationError

from ...configs.listeningfile import ItemEntry, Kind
from ...configs.settings import Section
from ...core.errors import InputError, NewerFormatError

DESIGN_FILE, SOUNDS_FOLDER = "design.json", "sounds"
DESIGN_FORMAT = 2
PAIRED_KINDS = ("ab", "comparative")
_Sound = Annotated[str, Field(pattern=r"^[0-9a-f]+\.wav$")]


class Trial(Section):
    """``sounds`` are in the order shown, each of the same one of ``systems``.

    A `filler` is not scored. A `check` has no system, and its sounds ask for ``expected``.
    A trial with no sounds shows its ``text``, from which filled pauses were taken at the slots in
    ``hesitations``.
    """

    role: Literal["practice", "test", "filler", "check"]
    item: str = ""
    systems: tuple[str, ...] = ()
    sounds: tuple[_Sound, ...]
    reference: _Sound | None = None
    onset_s: float = 0.0
    expected: int | str | list[int] | None = None
    text: str = ""
    hesitations: tuple[int, ...] = ()


class Playlist(Section):
    """What one listener hears. ``instruction`` names the wording of the ``question``."""

    instruction: str
    question: str
    trials: tuple[Trial, ...]


class Design(Section):
    format: int = DESIGN_FORMAT
    kind: Kind
    title: str
    language: str
    points: int
    systems: tuple[str, ...]
    items: dict[str, ItemEntry]
    playlists: tuple[Playlist, ...] = Field(min_length=1)


class _Numbered(Section, extra="ignore"):
    format: int


def read_design(folder: Path) -> Design:
    path = folder / DESIGN_FILE
    if not path.is_file():
        raise InputError(
            f"{folder}: not a listening test, as it has no {DESIGN_FILE}. Give the folder that "
            "`voicewright listen design` wrote."
        )
    try:
        content = path.read_bytes()
        if (number := _Numbered.model_validate_json(content).format) > DESIGN_FORMAT:
            raise NewerFormatError(path, "test", number, DESIGN_FORMAT)
        return Design.model_validate_json(content)
    except ValidationError:
        raise InputError(
            f"{path}: it is damaged. Design the test again in a new folder, with the same file and "
            "seed, and copy the answers there."
        ) from None
