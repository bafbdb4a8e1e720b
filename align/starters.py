"""The shipped models that training starts from."""

from pathlib import Path

from ..configs.yamlfile import SHIPPED, STARTER
from ..text.language.language import Language

MULTILINGUAL_STARTER = SHIPPED / "multilingual.model"


def starter_path(language: Language) -> Path:
    return STARTER if language.is_english else MULTILINGUAL_STARTER
