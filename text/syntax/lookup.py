"""Syntactic features for each word of a sentence, from loaded parses or from spaCy, an extra."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from ...core.edits import align_sequences
from ...core.errors import InputError
from .fields import SYNTAX_FIELDS
from .files import read_parses
from .parses import ROOT, Features, Parse, token_features


@dataclass(frozen=True)
class Syntax:
    """``kinds`` are keys of `SYNTAX_FIELDS`. What files hold is ``known``, by its words."""

    kinds: tuple[str, ...]
    parser: str | None = None
    known: Mapping[str, Sequence[Features]] = field(default_factory=dict)

    def load_files(self, paths: Iterable[Path], tokenise: Callable[[str], list[str]]) -> "Syntax":
        """A tree in brackets wins over the phrases that are made from dependencies."""
        known: dict[str, Sequence[Features]] = {}
        parses = [parse for path in paths for parse in read_parses(path)]
        for parse in sorted(parses, key=lambda parse: bool(parse.constituents)):
            if words := tokenise(parse.text):
                found = _word_features(parse, words)
                earlier = known.get(key := " ".join(words), [{}] * len(words))
                if parse.constituents:
                    dropped = SYNTAX_FIELDS["constituency"]
                    earlier = [{k: v for k, v in e.items() if k not in dropped} for e in earlier]
                known[key] = [a | b for a, b in zip(earlier, found, strict=True)]
        if "dependency" in self.kinds:
            known = {key: rows for key, rows in known.items() if any("children" in f for f in rows)}
        return replace(self, known=known)

    def features(self, words: Sequence[str], ends: Sequence[str]) -> list[Features]:
        """``ends`` is the punctuation after each word."""
        # An utterance may be several of the files' sentences.
        reached: dict[int, list[Features]] = {0: []}
        for start in range(len(words)) if self.known else ():
            for end in range(start + 1, len(words) + 1) if start in reached else ():
                if rows := self.known.get(" ".join(words[start:end])):
                    reached.setdefault(end, [*reached[start], *rows])
        if len(words) in reached:
            return reached[len(words)]
        text = " ".join(map(str.__add__, words, ends))
        if not self.parser:
            wanted = "CoNLL-U" if "dependency" in self.kinds else "CoNLL-U or brackets"
            raise InputError(
                f'There is no parse of "{text}". Give one in {wanted}: by --parses FILE, or for '
                "training by syntax.files. Or train with a syntax.parser."
            )
        cased = re.sub(r"^\w|\bi\b", lambda letter: letter[0].upper(), text)
        return _word_features(_parse_sentence(cased, self.parser), words)


def _word_features(parse: Parse, words: Sequence[str]) -> list[Features]:
    """A word takes its first token, and all the words of a figure take the figure's."""
    found = token_features(parse)
    tokens = [token.lower() for token, _ in found]
    pairs = align_sequences(words, tokens, lambda word, token: 0 if word.startswith(token) else 0.9)
    known = {i: j for i, j in pairs if i is not None and j is not None}

    def nearest(n: int) -> int:
        return min(known, key=lambda i: (i != n, words[i].startswith(tokens[known[i]]), abs(i - n)))

    return [found[known[nearest(n)]][1] if known else {} for n in range(len(words))]


def _parse_sentence(text: str, model: str) -> Parse:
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
