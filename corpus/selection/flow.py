"""The paths through a network that hold every needed unit in the fewest phones.

A domain has far too many sentences to list as a pool. But any set of them is a whole-numbered flow
through its network, and any such flow falls apart into sentences. So an integer program with one
variable an arc finds the best of all sets, and proves a lower bound.
"""

import math
import random
from collections.abc import Collection, Iterator, Sequence
from functools import partial

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from .network import END, Network, Unit

Route = tuple[int, ...]
"""The numbers of the arcs from a start to the end."""
_OPTIONS = {"mip_rel_gap": 0.002, "node_limit": 50}


def shortest_routes(network: Network, needed: Sequence[Unit]) -> tuple[list[Route], int]:
    """Return the routes, and a number of phones under which no set of routes can lie."""
    if not needed:
        return [], 0
    arcs, rows = network.arcs, {unit: n for n, unit in enumerate(needed)}
    held = [(rows[u], n, 1) for n, arc in enumerate(arcs) for u in set(arc.units) if u in rows]
    moves = [(arc.target, n, 1) for n, arc in enumerate(arcs) if arc.target != END]
    moves += [(arc.source, n, -1) for n, arc in enumerate(arcs) if arc.source not in network.starts]
    constraints = [LinearConstraint(_matrix(held, len(arcs)), lb=1)]
    constraints += [LinearConstraint(_matrix(moves, len(arcs)), lb=0, ub=0)] if moves else []
    solve = partial(
        milp,
        [arc.n_phones for arc in arcs],
        constraints=constraints,
        integrality=np.ones(len(arcs)),
        bounds=Bounds(0, np.inf),
    )
    result = solve(options=dict(_OPTIONS))
    if result.x is None:
        # There is always a solution. With none inside the limit, the first one must do.
        result = solve(options={"mip_rel_gap": 1})
    flow = [n for n, amount in enumerate(np.rint(result.x).astype(int)) for _ in range(amount)]
    return _fallen_apart(network, flow, 0), math.ceil(result.mip_dual_bound - 1e-6)


def other_routes(network: Network, needed: Sequence[Unit], taken: Collection[str]) -> list[Route]:
    """Return routes to choose from. A unit is in one whose text is not ``taken``, if it can be."""
    routes, _ = shortest_routes(network, needed)
    routes = _fallen_apart(network, [n for route in routes for n in route], 1)
    fresh = (route for route in routes if network.text(route) not in taken)
    short = set(needed).difference(*(network.arcs[n].units for route in fresh for n in route))
    entering: dict[int, list[int]] = {}
    leaving: dict[int, list[int]] = {}
    for n, arc in sorted(enumerate(network.arcs), key=lambda pair: pair[1].n_phones):
        entering.setdefault(arc.target, []).append(n)
        leaving.setdefault(arc.source, []).append(n)

    def heads(state: int) -> Iterator[Route]:
        yield from [()] * (state in network.starts)
        for n in entering.get(state, ()):
            yield from ((*head, n) for head in heads(network.arcs[n].source))

    def tails(state: int) -> Iterator[Route]:
        yield from [()] * (state == END)
        for n in leaving.get(state, ()):
            yield from ((n, *tail) for tail in tails(network.arcs[n].target))

    for n, arc in enumerate(network.arcs):
        if short.intersection(arc.units):
            through = ((*h, n, *t) for h in heads(arc.source) for t in tails(arc.target))
            if route := next((r for r in through if network.text(r) not in taken), ()):
                routes.append(route)
                short.difference_update(*(network.arcs[m].units for m in route))
    return routes


def _fallen_apart(network: Network, flow: list[int], seed: int) -> list[Route]:
    """Any way of pairing the arcs at a state will do. A shuffled one reads less like a table."""
    random.Random(seed).shuffle(flow)
    leaving: dict[int, list[int]] = {}
    for n in flow:
        leaving.setdefault(network.arcs[n].source, []).append(n)
    routes = []
    for start in network.starts:
        for first in leaving.get(start, ()):
            route = [first]
            while (state := network.arcs[route[-1]].target) != END:
                route.append(leaving[state].pop())
            routes.append(tuple(route))
    return routes


def _matrix(cells: list[tuple[int, int, int]], n_columns: int) -> csr_array:
    rows, columns, values = np.array(cells).T
    return csr_array((values.astype(float), (rows, columns)), (rows.max() + 1, n_columns))
