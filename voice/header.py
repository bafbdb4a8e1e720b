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
    diction, arrays = store_diction(voice.front_end.diction)
    header = {
        **store_front_end(voice.front_end),
        "kind": voice.kind,
        "frames": asdict(voice.spec),
        "provenance": voice.provenance,
        "diction": diction,
        # As text, since the header sorts its keys and a domain has an order.
        **({"domain": json.dumps(voice.domain, ensure_ascii=False)} if voice.domain else {}),
    }
    return header, arrays


def store_front_end(front_end: FrontEnd) -> dict[str, Any]:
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


def restore_front_end(header: Mapping[str, Any]) -> FrontEnd:
    """Undo `store_front_end`. Damage raises one of the errors that `read_voice` reports."""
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


def restore_domain(header: Mapping[str, Any]) -> dict[str, Any] | None:
    return dict(json.loads(header["domain"])) if "domain" in header else None
