"""The shortest script of a domain, as a minimum-cost flow that covers every needed unit.

A domain has far too many sentences to list as a pool. But any set of them is an integer flow
through its network, and any such flow decomposes into sentences. So an integer program with one
variable an arc finds the best of all sets, and proves a lower bound.
"""

import math
import random
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from ...core.arrays import Floats
from ...core.work import group_pairs
from .network import END, Network, Unit

Route = tuple[int, ...]
"""The numbers of the arcs from a start to the end."""
_OPTIONS = {"mip_rel_gap": 0.001, "node_limit": 50}
_TOLERANCE = 1e-4


class _Program(NamedTuple):
    """The cost of each arc; that every unit is held; that what enters a state leaves it."""

    costs: list[int]
    covering: LinearConstraint
    balance: LinearConstraint


def shortest_routes(network: Network, needed: Sequence[Unit]) -> tuple[list[Route], int]:
    """Return the routes, and a number of phones under which no set of routes can lie."""
    if not needed:
        return [], 0
    program = _build_program(network, needed)
    result = milp(
        program.costs,
        constraints=[program.covering, program.balance],
        integrality=np.ones(len(program.costs)),
        options=dict(_OPTIONS),
    )
    flows, bound = result.x, result.mip_dual_bound
    if flows is None:
        flows, bound = _round_relaxation(program)
    return _decompose_flow(network, flows), math.ceil(bound - _TOLERANCE)


def other_routes(network: Network, needed: Sequence[Unit], taken: Collection[str]) -> list[Route]:
    """Return routes to choose from. A unit is in one whose text is not ``taken``, if it can be."""
    if not needed:
        return []
    routes = _decompose_flow(network, _round_relaxation(_build_program(network, needed))[0])
    fresh = (route for route in routes if network.text(route) not in taken)
    short = set(needed).difference(*(network.arcs[n].units for route in fresh for n in route))
    shortest_first = sorted(enumerate(network.arcs), key=lambda pair: pair[1].n_phones)
    entering = group_pairs((arc.target, n) for n, arc in shortest_first)
    leaving = group_pairs((arc.source, n) for n, arc in shortest_first)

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


def _build_program(network: Network, needed: Sequence[Unit]) -> _Program:
    arcs, rows = network.arcs, {unit: n for n, unit in enumerate(needed)}
    held = [(rows[u], n, 1) for n, arc in enumerate(arcs) for u in arc.units if u in rows]
    moves = [(arc.target, n, int(arc.target != END)) for n, arc in enumerate(arcs)]
    moves += [(arc.source, n, -1) for n, arc in enumerate(arcs) if arc.source not in network.starts]
    return _Program(
        [arc.n_phones for arc in arcs],
        LinearConstraint(_matrix(sorted(set(held)), len(arcs)), lb=1),
        LinearConstraint(_matrix(moves, len(arcs)), lb=0, ub=0),
    )


def _round_relaxation(program: _Program) -> tuple[Floats, float]:
    """Return a good flow in a fraction of the time that the best takes, and a lower bound."""
    relaxed = milp(program.costs, constraints=[program.covering, program.balance])
    # With whole bounds and nothing but the balance to keep, the cheapest flow is whole too.
    least = Bounds(np.ceil(relaxed.x - _TOLERANCE), np.inf)
    return milp(program.costs, constraints=program.balance, bounds=least).x, relaxed.fun


def _decompose_flow(network: Network, flows: Floats) -> list[Route]:
    """Any way of pairing the arcs at a state will do. A shuffled one reads less like a table."""
    flow = np.repeat(np.arange(len(flows)), np.rint(flows).astype(int)).tolist()
    random.Random(0).shuffle(flow)
    leaving = group_pairs((network.arcs[n].source, n) for n in flow)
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
