"""Parsing with spaCy, which is an extra."""

from functools import cache
from typing import Any

from ...core.errors import InputError
from .parses import ROOT, Parse


def parse_sentence(text: str, model: str) -> Parse:
    tokens = list(_pipeline(model)(text))
    words, tags = [token.text for token in tokens], [token.pos_ for token in tokens]
    heads = [ROOT if token.head.i == token.i else token.head.i for token in tokens]
    return Parse(text, words, tags, heads, [token.dep_ for token in tokens])


@cache
def _pipeline(model: str) -> Any:
    """A voice file names the model, so only what the user has installed as one is loaded."""
    try:
        import spacy
    except ImportError:
        spacy = None
    if spacy is None or model not in spacy.util.get_installed_models():
        raise InputError(
            f"This voice reads syntax with spaCy's model `{model}`, which is not installed. Run "
            "`pip install 'voicewright[parser]'` and `python -m spacy download` with that name."
        )
    pipeline = spacy.load(model, exclude=["ner", "lemmatizer"])
    if "parser" not in pipeline.pipe_names:
        raise InputError(f"spaCy's model `{model}` has no parser. Choose another.")
    return pipeline
