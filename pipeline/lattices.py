"""Exporting each utterance's pronunciation lattice."""

import json
from collections import Counter
from pathlib import Path

from ..align.lattice import Choice
from ..align.odds import Odds
from ..align.preparation import lattice_maker
from ..align.slf import as_slf
from ..core.files import write_atomically
from .align import CHOICES, run_align
from .run import Run


def export_slf(run: Run, target: Path) -> int:
    """Write <speaker>/<id>.slf with the probabilities that the corpus taught, and count them."""
    corpus = run.corpus
    utterances, maker = run_align(run).utterances, lattice_maker(corpus)
    rows = json.loads((corpus.root / CHOICES).read_bytes())
    odds = Odds(maker.rules.rules, Counter({Choice(*choice): count for choice, count in rows}))
    for take in corpus.progress.track(utterances, label="export", total=len(utterances)):
        lattice = maker.lattice(corpus.front_end.words(take.text))
        text = as_slf(take.name, lattice, corpus.language, odds)
        write_atomically(target / f"{take.name}.slf", text, durable=False)
    return len(utterances)
