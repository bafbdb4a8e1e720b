"""Lattices in HTK's Standard Lattice Format."""

from ...text.language.language import Language
from .lattice import END, NO_WORD, START, Lattice
from .priors import VariantPriors


def format_slf(name: str, lattice: Lattice, language: Language, priors: VariantPriors) -> str:
    """Phones are on the nodes, and natural log probabilities on the arcs."""
    labels = [
        "sil" if word == NO_WORD else language.label(segment)
        for segment, word in zip(lattice.segments, lattice.words, strict=True)
    ]
    # HTK wants one end: drop the nodes from which a rule left no way onward.
    alive = {END}
    for source, target, _ in reversed(lattice.arcs.tolist()):
        if target in alive:
            alive.add(source)
    nodes = [START, *sorted(alive - {START, END}), END]
    numbers = {node: number for number, node in enumerate(nodes)}
    weighted = zip(lattice.arcs.tolist(), priors.arc_log_probabilities(lattice), strict=True)
    arcs = [(numbers[s], numbers[t], weight) for (s, t, _), weight in weighted if t in alive]
    lines = ["VERSION=1.0", f"UTTERANCE={name}", f"N={len(nodes)} L={len(arcs)}"]
    lines += [f"I={n} W={labels[node] if node >= 0 else '!NULL'}" for node, n in numbers.items()]
    lines += [f"J={n} S={s} E={e} l={weight:.3f}" for n, (s, e, weight) in enumerate(arcs)]
    return "\n".join(lines) + "\n"
