"""What the files of all kinds of voice hold: the front end, the frames' form, and the credit."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from ..text.frontend import FrontEnd
from ..text.language.language import is_language_file
from ..text.language.loader import load_language
from .dictionfile import store_diction
from .protocol import AnyVoice

Parts = tuple[dict[str, Any], dict[str, Any]]
"""A header, and arrays by name."""


def store_common(voice: AnyVoice) -> Parts:
    """The header has the lowest format that can hold the front end."""
    front_end, language = voice.front_end, voice.front_end.language
    diction, arrays = store_diction(front_end.diction)
    header = {
        "format": 1,
        "language": language.code,
        "lexicon": front_end.lexicon.user_entries,
        "habits": front_end.habits,
        "kind": voice.kind,
        "frames": asdict(voice.spec),
        "provenance": voice.provenance,
        "diction": diction,
    }
    if language.is_own:
        # A release that knows only format 1 would ignore a user's own language, so must refuse it.
        header |= {"format": 2, "own_language": language.data}
    if voice.domain:
        # As text, since the header sorts its keys and a domain has an order.
        header["domain"] = json.dumps(voice.domain, ensure_ascii=False)
    return header, arrays


def restore_front_end(header: Mapping[str, Any]) -> FrontEnd:
    """Damage raises one of the errors that `read_voice` reports."""
    if "own_language" in header:
        from ..text.language.languagefile import restore_language  # late, as it imports pydantic

        language = restore_language(header["own_language"])
    elif is_language_file(header["language"]):
        raise ValueError("it names a file for its language")
    else:
        language = load_language(header["language"])
    lexicon, habits = header["lexicon"], header["habits"]
    for labels in (*habits.values(), *(form for forms in lexicon.values() for form in forms)):
        language.parse(labels)
    return FrontEnd(language, lexicon, habits)


def restore_domain(header: Mapping[str, Any]) -> dict[str, Any] | None:
    return dict(json.loads(header["domain"])) if "domain" in header else None
