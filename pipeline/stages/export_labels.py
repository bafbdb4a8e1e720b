"""The label files of exports. Each function returns their content by path."""

import json
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from ...corpus.takes import Take
from ...corpus.textgrid import fill_gaps, read_alignment
from ...corpus.writers import Lists
from ...dsp.frames import HOP_S, space_edges
from ...text.labels.context import concatenate_contexts
from ...text.labels.htslabels import full_context_labels, question_lines
from ...text.phones import PAUSE
from ...train.data.examples import read_examples
from ..inputs.split import locate_files
from ..runtime.run import Run
from .align import CHOICES

_HTS_TICKS_PER_FRAME = round(HOP_S * 10**7)
_XWAVES_COLOUR = 125

Named = Sequence[tuple[Take, str]]


def festvox_labels(run: Run, named: Named) -> Lists:
    """These are the phones as spoken."""
    language, files = run.corpus.language, {}
    for take, name in named:
        alignment, lines = read_alignment(run.corpus.alignment_path(take)), ["#"]
        for _, end_s, label in fill_gaps(alignment.phones, alignment.seconds):
            phone = language.segment(label).phone if label else PAUSE
            lines.append(f"{end_s:.6f} {_XWAVES_COLOUR} {language.ascii_name(phone)}")
        files[f"lab/{name}.lab"] = "\n".join(lines) + "\n"
    return files


def hts_labels(run: Run, named: Named) -> Lists:
    """These are the nearest dictionary forms, which is what a voice will be asked to say."""
    corpus, files = run.corpus, {}
    located = locate_files(corpus, [take for take, _ in named])
    examples = read_examples((located, corpus.front_end, False))
    for (_, name), example in zip(named, examples, strict=True):
        contexts, edges = example.contexts, example.edges
        edges = space_edges(edges, 1) if edges[-1] >= len(contexts) else edges
        times = [f"{start} {end}" for start, end in pairwise(edges * _HTS_TICKS_PER_FRAME)]
        mono = [corpus.language.ascii_name(contexts.phones[n]) for n in contexts.column("phone")]
        full = full_context_labels(contexts, corpus.language)
        for kind, labels in (("full", full), ("mono", mono)):
            lines = (f"{time} {label}\n" for time, label in zip(times, labels, strict=True))
            files[f"labels/{kind}/{name}.lab"] = "".join(lines)
    everything = concatenate_contexts([example.contexts for example in examples])
    return files | {"questions.hed": "\n".join(question_lines(everything, corpus.language)) + "\n"}


def slf_lattices(run: Run, named: Named) -> Lists:
    """The probabilities are those that the aligner estimated from the corpus."""
    from ...align.data.preparation import lattice_builder
    from ...align.lattice.lattice import Choice
    from ...align.lattice.priors import VariantPriors
    from ...align.lattice.slf import format_slf

    corpus, builder = run.corpus, lattice_builder(run.corpus)
    rows = json.loads((corpus.root / CHOICES).read_bytes())
    counts = Counter({Choice(*choice): count for choice, count in rows})
    priors, language = VariantPriors(builder.rules.rules, counts), corpus.language
    lattices = ((t.name, builder.lattice(corpus.front_end.words(t.text))) for t, _ in named)
    return {f"{name}.slf": format_slf(name, own, language, priors) for name, own in lattices}
