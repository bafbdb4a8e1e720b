"""From a domain to the script that holds all its bigrams, and each word in each position."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from ...core.errors import InputError
from ...text.domain.domain import Domain
from ..script import Prompt, make_domain_prompt
from .flow import Route, other_routes, shortest_routes
from .greedy import Cover, drop_redundant
from .lagrangian import shortest_cover
from .network import BIGRAM, Network, Unit, UnitExtractor, build_network
from .pool_script import PHONES_PER_MINUTE, DomainFigures, Script, coverage_curve, order_by_gain


def design_script(
    domain: Domain, extractor: UnitExtractor, recorded_texts: Iterable[str]
) -> Script:
    """What the transcripts ``recorded_texts`` hold is not asked for again."""
    network = build_network(domain, extractor)
    spoken = network.prompts_only()
    units = sorted({unit for arc in spoken.arcs for unit in arc.units})
    recorded = {unit for text in recorded_texts for unit in extractor.text_units(text)}
    needed = [unit for unit in units if unit not in recorded]
    routes, bound = shortest_routes(network, needed)
    prompts, cover = _candidates(network, routes, needed, extractor)
    chosen = order_by_gain(cover, drop_redundant(cover, list(range(len(prompts)))))
    script = tuple(prompts[n] for n in chosen)
    covered = recorded.union(*(extractor.text_units(prompt.text) for prompt in script))
    bigrams = {unit for unit in units if unit[0] == BIGRAM}
    positions = set(units) - bigrams
    n_phones = int(cover.costs[chosen].sum())
    return Script(
        sentences=len(script),
        phones=n_phones,
        minutes=round(n_phones / PHONES_PER_MINUTE, 1),
        lower_bound=bound,
        units_in_pool=len(bigrams),
        units_covered=len(bigrams & covered),
        units_already_recorded=len(bigrams & recorded),
        units_short_in_pool=0,
        units_lost_to_filters=0,
        units_not_in_pool=(),
        pool_sentences=0,
        dropped={},
        prompts=script,
        test_prompts=_test_prompts(spoken, units, {prompt.text for prompt in script}, extractor),
        coverage=coverage_curve(cover, chosen),
        domain=DomainFigures(
            sentences=len(script),
            phones=n_phones,
            bigrams=len(bigrams),
            bigrams_covered=len(bigrams & covered),
            bigrams_already_recorded=len(bigrams & recorded),
            word_positions=len(positions),
            word_positions_covered=len(positions & covered),
        ),
    )


def concatenate_scripts(designed: Script, chosen: Script) -> Script:
    """Add what was ``chosen`` from a pool, whose units the figures are then about."""
    n_phones = designed.phones + chosen.phones
    start = designed.phones / PHONES_PER_MINUTE
    return replace(
        chosen,
        sentences=designed.sentences + chosen.sentences,
        phones=n_phones,
        minutes=round(n_phones / PHONES_PER_MINUTE, 1),
        lower_bound=designed.phones + chosen.lower_bound,
        prompts=designed.prompts + chosen.prompts,
        test_prompts=designed.test_prompts + chosen.test_prompts,
        coverage=tuple((round(start + minutes, 2), share) for minutes, share in chosen.coverage),
        domain=designed.domain,
    )


def _test_prompts(
    network: Network, units: Sequence[Unit], taken: set[str], extractor: UnitExtractor
) -> tuple[Prompt, ...]:
    """A sentence of the script comes again only for a unit that no other sentence has."""
    prompts, cover = _candidates(network, other_routes(network, units, taken), units, extractor)
    fresh = np.flatnonzero([prompt.text not in taken for prompt in prompts])
    again = np.setdiff1d(np.arange(len(prompts)), fresh)
    rest = cover._replace(needs=np.minimum(cover.unit_counts(fresh), 1))
    chosen = fresh[shortest_cover(rest.subset(fresh))[0]].tolist()
    chosen += again[shortest_cover(cover.residual(chosen).subset(again))[0]].tolist()
    return tuple(make_domain_prompt(prompts[n].text) for n in sorted(chosen))


def _candidates(
    network: Network, routes: Sequence[Route], needed: Sequence[Unit], extractor: UnitExtractor
) -> tuple[list[Prompt], Cover]:
    """Read each route's text as a voice would, which must give just the route's units."""
    columns = {unit: n for n, unit in enumerate(needed)}
    prompts, costs, indices, starts = [], [], [], [0]
    for text, route in {network.text(route): route for route in routes}.items():
        arcs, units = [network.arcs[n] for n in route], extractor.text_units(text)
        start = network.starts[arcs[0].source]
        if units != [unit for arc in arcs for unit in arc.units]:
            raise InputError(
                f"In the prompt `{start.name}`, a slot changes how the words beside it are read: "
                f"`{text}` Write the abbreviations, digits and symbols there as words."
            )
        prompts.append(make_domain_prompt(text, start.note))
        costs.append(sum(arc.n_phones for arc in arcs))
        indices += sorted({columns[unit] for unit in units if unit in columns})
        starts.append(len(indices))
    cells = np.ones(len(indices), np.float32), np.array(indices, int), starts
    counts = csr_array(cells, (len(prompts), len(needed)))
    return prompts, Cover(counts, np.array(costs, int), np.ones(len(needed), int))
