"""A voice's diction, in its file."""

from collections.abc import Mapping
from typing import Any

from ..configs.yamlfile import SHIPPED, shipped_yaml
from ..text.diction import FILLER_VOWELS, MADE, OWN, SCHWA, STYLES, Diction
from ..text.language.language import Language
from ..text.ngrams import NGrams
from ..text.reduction import PhoneModel, n_phone_tokens
from ..text.syntax.fields import SYNTAX_FIELDS
from .controls.table import CONTROLS

_PLAIN_KEYS = ("filler_vowel", "style", "weak_forms", "reduction", "reduction_method", "disfluency")
_FOLDER = "phone_ngrams"


def store_diction(diction: Diction) -> tuple[dict[str, Any], dict[str, Any]]:
    """Parses from files are the corpus's text, and so stay out."""
    header = {key: getattr(diction, key) for key in _PLAIN_KEYS}
    if syntax := diction.syntax:
        header["syntax"] = {"kinds": syntax.kinds, "parser": syntax.parser}
    if not (model := diction.phone_model):
        return header, {}
    phones = {"symbols": model.symbols, "bonus": model.bonus}
    return header | {"phones": phones}, model.ngrams.arrays(_FOLDER)


def needs_format_3(diction: Diction) -> bool:
    """Whether a release that ignored it would speak wrongly."""
    return bool(diction.reduction or diction.disfluency) or diction.filler_vowel in (OWN, SCHWA)


def restore_diction(
    header: Mapping[str, Any] | None, arrays: Mapping[str, Any], language: Language
) -> Diction:
    """Raises ValueError for damage. Early voices have no ``header``."""
    if header is None:
        rules = f"rules/{language.code}.yaml"
        has_rules = not language.is_own and (SHIPPED / rules).is_file()
        return Diction(MADE, weak_forms=shipped_yaml(rules)["weak_forms"] if has_rules else {})
    syntax = model = None
    if "syntax" in header:
        from ..text.syntax.lookup import Syntax

        kinds, parser = header["syntax"]["kinds"], header["syntax"]["parser"]
        syntax = Syntax(
            tuple(kind for kind in SYNTAX_FIELDS if kind in kinds), parser and str(parser)
        )
    if "phones" in header:
        symbols = tuple(map(str, header["phones"]["symbols"]))
        ngrams = NGrams.restored(arrays, _FOLDER, n_phone_tokens(symbols))
        model = PhoneModel(symbols, ngrams, float(header["phones"]["bonus"]))
    diction = Diction(**{key: header[key] for key in _PLAIN_KEYS}, syntax=syntax, phone_model=model)
    if not (
        diction.filler_vowel in FILLER_VOWELS
        and diction.style in STYLES
        and diction.reduction_method in CONTROLS["reduction_method"].choices
        and 0 <= diction.reduction <= 1 >= diction.disfluency >= 0
        and all(language.parse(form) for own in diction.weak_forms.values() for form in own)
    ):
        raise ValueError("its diction is wrong")
    return diction
