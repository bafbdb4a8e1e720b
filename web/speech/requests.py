"""What a request may ask for. No field of one names a file."""

import difflib
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model, model_validator

from ...core.errors import InputError
from ...voice.controls.table import CONTROLS, FLAG, NUMBER

_MISSPELT_LIKENESS = 0.8


class Fields(BaseModel):
    """Clients add fields for other servers, and write null for what they leave out."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _drop_nulls(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {key: value for key, value in given.items() if value is not None}


SERVED = {name: control for name, control in CONTROLS.items() if control.label}
_TYPES = {NUMBER: float, FLAG: bool}
_FIELDS: dict[str, Any] = {n: (_TYPES.get(c.form, str) | None, None) for n, c in SERVED.items()}


class SpeechRequest(create_model("Controls", __base__=Fields, **_FIELDS)):  # type: ignore[misc]
    """Controls of `say`. Other voices are served ones, and styles shipped ones."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_lost_controls(cls, given: Any) -> Any:
        """Other fields are ignored, but not one that was surely meant to change the speech."""
        for key in given if isinstance(given, dict) else ():
            if key in cls.model_fields:
                continue
            if key in CONTROLS:
                raise InputError(f"The server does not take `{key}`. Leave it out, or use `say`.")
            if near := difflib.get_close_matches(key, cls.model_fields, 1, _MISSPELT_LIKENESS):
                raise InputError(f"There is no field `{key}`. Did you mean `{near[0]}`?")
        return given

    def controls(self) -> dict[str, Any]:
        return dict(self.model_dump(include=set(SERVED), exclude_none=True))

    def _set_rate(self, rate: float, field: str) -> dict[str, Any]:
        controls = SpeechRequest.controls(self)
        if rate != 1 and "rate" in controls:
            raise InputError(f"`{field}` and `rate` both set the rate. Keep one.")
        return {"rate": rate} | controls


class OpenAiRequest(SpeechRequest):
    input: str
    voice: str = ""
    response_format: Literal["mp3", "opus", "aac", "flac", "wav", "pcm", "ogg"] = "mp3"
    stream_format: Literal["audio", "sse"] = "audio"
    speed: float = Field(1.0, ge=0.25, le=4)

    @model_validator(mode="before")
    @classmethod
    def _name_voice(cls, given: Any) -> Any:
        """Newer clients may give the voice as an object."""
        voice = given.get("voice") if isinstance(given, dict) else None
        return given | {"voice": voice.get("id", voice)} if isinstance(voice, dict) else given

    def controls(self) -> dict[str, Any]:
        return self._set_rate(self.speed, "speed")


class PiperRequest(SpeechRequest):
    text: str
    voice: str = ""
    length_scale: float = Field(1.0, ge=0.25, le=4)
    # Piper 1.3's name for the noise of durations. It is ignored, and no misspelling.
    length_w_scale: Any = None

    def controls(self) -> dict[str, Any]:
        return self._set_rate(1 / self.length_scale, "length_scale")


F = TypeVar("F", bound=Fields)


def parse_request(form: type[F], given: bytes | dict[str, Any]) -> F:
    """Read JSON, or an object that was read from it."""
    try:
        if isinstance(given, bytes):
            return form.model_validate_json(given)
        return form.model_validate(given)
    except ValidationError as error:
        fault = error.errors()[0]
        if not fault["loc"]:
            raise InputError(f"Send a JSON object, in UTF-8. {fault['msg']}.") from None
        raise InputError(f"`{'.'.join(map(str, fault['loc']))}`: {fault['msg']}.") from None


def max_bytes(max_chars: int) -> int:
    """JSON may take twelve bytes for a character, and other fields need some room."""
    return 12 * max_chars + (1 << 16)


def require_length(n_chars: int, max_chars: int) -> None:
    if n_chars > max_chars:
        raise InputError(
            f"The text has {n_chars:,} characters, and may have {max_chars:,}. Send it in parts, "
            "or start the server with a higher --max-chars."
        )
