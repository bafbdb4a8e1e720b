"""Loading a language by what the user calls it: a code, or the path of a language file."""

from pathlib import Path

from .language import Language, builtin_language, is_language_file


def load_language(name: str) -> Language:
    if not is_language_file(name):
        return builtin_language(name)
    from .languagefile import read_language  # late, as it imports pydantic

    return read_language(Path(name))
