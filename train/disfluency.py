"""Training the n-gram and LSTM models of disfluency, on transcripts that keep their fillers."""

from collections import Counter
from collections.abc import Sequence
from importlib.util import find_spec
from itertools import chain

import numpy as np

from ..core.arrays import Ints
from ..core.errors import InputError
from ..core.progress import Progress
from ..core.work import group_pairs
from ..text.disfluency.lstm import LstmModel
from ..text.disfluency.model import DisfluencyModel
from ..text.ngrams import BOUNDARY, N_RESERVED, UNKNOWN, NGrams

_ORDER, _MIN_NGRAM_COUNT = 6, 2
_MAX_WORDS, _MIN_WORD_COUNT = 4000, 2
_WIDTH, _N_UNITS, _DROPOUT = 128, 256, 0.2
_BATCH_TOKENS, _MAX_SENTENCE_TOKENS = 768, 80
_PEAK_RATE, _DECAY = 6e-3, 0.05


def train_disfluency_model(
    sentences: Sequence[Sequence[str]], fillers: Sequence[str], epochs: int, progress: Progress
) -> DisfluencyModel:
    """Every filler must occur in the ``sentences`` of tokens. No ``epochs`` give n-grams alone."""
    if epochs and not find_spec("torch"):
        raise InputError(
            "The recurrent model is trained with torch. Install it with `pip install "
            "'voicewright[neural]'`, or give --epochs 0 for n-grams alone."
        )
    counts = Counter(chain(*sentences)).most_common(_MAX_WORDS)
    words = tuple(dict.fromkeys([*fillers, *(w for w, n in counts if n >= _MIN_WORD_COUNT)]))
    numbers = {word: number for number, word in enumerate(words, N_RESERVED)}
    rows = [np.array([*(numbers.get(word, UNKNOWN) for word in s), BOUNDARY]) for s in sentences]
    n_tokens = N_RESERVED + len(words)
    ngrams = NGrams.counted(np.concatenate([[BOUNDARY], *rows]), n_tokens, _ORDER, _MIN_NGRAM_COUNT)
    lstm = _train_lstm(rows, n_tokens, epochs, progress) if epochs else None
    return DisfluencyModel(words, tuple(fillers), ngrams, lstm)


def _make_batches(rows: Sequence[Ints], rng: np.random.Generator) -> list[Ints]:
    """Sentences of one length go together, so that none needs padding."""
    cut = (np.append(BOUNDARY, rows[n][:_MAX_SENTENCE_TOKENS]) for n in rng.permutation(len(rows)))
    by_length = group_pairs((len(row), row) for row in cut)
    batches = [
        batch
        for length, own in by_length.items()
        for batch in np.array_split(own, -(-len(own) * (length - 1) // _BATCH_TOKENS))
    ]
    return [batches[n] for n in rng.permutation(len(batches))]


def _train_lstm(rows: Sequence[Ints], n_tokens: int, epochs: int, progress: Progress) -> LstmModel:
    import torch
    from torch import nn

    rng = np.random.default_rng(0)
    batches = [batch for _ in range(epochs) for batch in _make_batches(rows, rng)]
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(0)
        lstm, drop = nn.LSTM(_WIDTH, _N_UNITS, batch_first=True), nn.Dropout(_DROPOUT)
        project, score = nn.Linear(_N_UNITS, _WIDTH, bias=False), nn.Linear(_WIDTH, n_tokens)
        nn.init.normal_(score.weight, std=0.1)
        counts = np.bincount(np.concatenate(rows), minlength=n_tokens) + 1
        score.bias.data = torch.tensor(np.log(counts / counts.sum()), dtype=torch.float32)
        weights = [*lstm.parameters(), project.weight, score.weight]
        groups = [{"params": weights}, {"params": [score.bias], "weight_decay": 0}]
        optimiser = torch.optim.AdamW(groups, weight_decay=_DECAY)
        for step, batch in enumerate(progress.track(batches, label="learn", total=len(batches))):
            done = (step + 0.5) / len(batches)
            for group in optimiser.param_groups:
                group["lr"] = _PEAK_RATE * min(20 * done, 1 - done)
            tokens = torch.from_numpy(batch)
            outputs = lstm(drop(nn.functional.embedding(tokens[:, :-1], score.weight)))[0]
            logits = score(project(drop(outputs))).flatten(0, 1)
            optimiser.zero_grad()
            loss = nn.functional.cross_entropy(logits, tokens[:, 1:].flatten(), reduction="sum")
            (loss / _BATCH_TOKENS).backward()
            nn.utils.clip_grad_norm_(weights, 1.0)
            optimiser.step()
    biases = (lstm.bias_ih_l0 + lstm.bias_hh_l0)[:, None]
    gates = torch.hstack([lstm.weight_ih_l0, lstm.weight_hh_l0, biases])
    parts = score.weight, score.bias, gates, project.weight
    return LstmModel(*(part.detach().numpy() for part in parts))
