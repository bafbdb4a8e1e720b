"""The disfluency model, a linear interpolation of an n-gram and an LSTM, and its file."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...configs.yamlfile import SHIPPED
from ...core.archive import DAMAGE_ERRORS, read_archive, write_archive
from ...core.arrays import Floats, Ints
from ...core.errors import InputError, NewerFormatError
from ..ngrams import BOUNDARY, N_RESERVED, UNKNOWN, NGrams
from .lstm import LstmModel

ENGLISH_MODEL = SHIPPED / "conversation.model"
_FORMAT, _KIND = 1, "disfluency"


class LmStates(NamedTuple):
    """The states of both models, with a column for each hypothesis."""

    ngram: Ints
    lstm: Floats

    def take(self, columns: Ints) -> "LmStates":
        return LmStates(self.ngram[:, columns], self.lstm[:, columns])

    def join(self, other: "LmStates") -> "LmStates":
        return LmStates(np.hstack([self.ngram, other.ngram]), np.hstack([self.lstm, other.lstm]))


@dataclass(frozen=True)
class DisfluencyModel:
    """Token ids are the boundary, the unknown word, and then the ``words``.

    ``fillers`` are those that may be inserted. ``recurrent_share`` weighs the two models.
    """

    words: tuple[str, ...]
    fillers: tuple[str, ...]
    ngrams: NGrams
    recurrent: LstmModel | None
    recurrent_share: float = 0.5

    @cached_property
    def _ids(self) -> dict[str, int]:
        return {word: number for number, word in enumerate(self.words, N_RESERVED)}

    @property
    def _network(self) -> LstmModel | None:
        return self.recurrent if self.recurrent_share else None

    def encode_tokens(self, tokens: Iterable[str]) -> Ints:
        return np.array([self._ids.get(token, UNKNOWN) for token in tokens], np.int64)

    def start(self, n: int) -> LmStates:
        network = self._network
        return LmStates(self.ngrams.start(n), network.start(n) if network else np.zeros((0, n)))

    def scores(self, histories: LmStates, tokens: Ints) -> Floats:
        """Return the log probability of a token after each history, shape (n,)."""
        scores = self.ngrams.step(histories.ngram, tokens)[0]
        if network := self._network:
            lstm, share = network.scores(histories.lstm, tokens), self.recurrent_share
            scores = np.log((1 - share) * np.exp(scores) + share * np.exp(lstm, dtype=np.float64))
        return scores

    def advance(self, histories: LmStates, tokens: Ints) -> LmStates:
        ngram, states = self.ngrams.step(histories.ngram, tokens)[1], histories.lstm
        network = self._network
        return LmStates(ngram, network.advance(states, tokens) if network else states)

    def word_scores(self, sentences: Ints) -> Floats:
        """Score each token of rows of shape (n, length), and their end: shape (n, length + 1)."""
        histories, scores = self.start(len(sentences)), []
        for tokens in sentences.T:
            scores.append(self.scores(histories, tokens))
            histories = self.advance(histories, tokens)
        return np.column_stack([*scores, self.scores(histories, np.full(len(sentences), BOUNDARY))])


def write_disfluency_model(path: Path, model: DisfluencyModel) -> None:
    header = {"format": _FORMAT, "kind": _KIND, "words": model.words, "fillers": model.fillers}
    weights = vars(model.recurrent) if model.recurrent else {}
    arrays = {f"recurrent/{name}": array.astype("<f2") for name, array in weights.items()}
    write_archive(path, header, model.ngrams.arrays("ngrams") | arrays)


@cache
def english_model() -> DisfluencyModel:
    return read_disfluency_model(ENGLISH_MODEL)


@cache
def english_ngrams() -> DisfluencyModel:
    return replace(english_model(), recurrent=None)


def read_disfluency_model(path: Path) -> DisfluencyModel:
    advice = "`voicewright disfluency learn` makes one."
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. {advice}")
    try:
        header, arrays = read_archive(path)
        if header["kind"] != _KIND:
            raise ValueError(f"it is of kind {header['kind']}")
        if header["format"] > _FORMAT:
            raise NewerFormatError(path, "model", header["format"], _FORMAT)
        words, fillers = (tuple(map(str, header[key])) for key in ("words", "fillers"))
        weights = {
            name.removeprefix("recurrent/"): array.astype(np.float32)
            for name, array in arrays.items()
            if name.startswith("recurrent/")
        }
        ngrams = NGrams.restored(arrays, "ngrams", N_RESERVED + len(words))
        model = DisfluencyModel(words, fillers, ngrams, LstmModel(**weights) if weights else None)
        last = np.array([[ngrams.n_tokens - 1]])
        if not (
            fillers and set(fillers) <= set(words) and np.isfinite(model.word_scores(last)).all()
        ):
            raise ValueError("its words and weights do not fit")
    except DAMAGE_ERRORS as error:
        raise InputError(
            f"{path}: not a model of disfluency, or damaged ({error}). {advice}"
        ) from None
    return model
