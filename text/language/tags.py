"""Choosing among language tags, such as en-US or af_ZA."""

import re
from collections.abc import Sequence


def subtags(tag: str) -> list[str]:
    return re.split("[-_]", tag.lower())


def match_language(wanted: str, offered: Sequence[str], n_subtags: int | None = None) -> int | None:
    """Return the index of the first tag that shares ``n_subtags``, or else just the language.

    By default all the subtags of ``wanted`` count.
    """
    parts, tags = subtags(wanted), list(map(subtags, offered))
    depths = n_subtags or len(parts), 1
    return next((i for n in depths for i, tag in enumerate(tags) if tag[:n] == parts[:n]), None)
