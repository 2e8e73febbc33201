"""Order parameters straight from their definitions, sharing no code with the package.

They take a rectangular box that is over twice as wide as any distance that matters.
"""

import itertools

import networkx as nx
import numpy as np


def vectors_of(frame):
    """[i, j] leads from oxygen i to the nearest image of j."""
    vectors, lengths = frame.oxygens[None] - frame.oxygens[:, None], np.diag(frame.box)
    return vectors - lengths * np.round(vectors / lengths)


def neighbours_of(vectors, cutoff=3.5):
    near = (np.linalg.norm(vectors, axis=2) <= cutoff) & ~np.eye(len(vectors), dtype=bool)
    return [np.flatnonzero(row) for row in near]


def steinhardt(frame, degree, cutoff):
    """By the addition theorem, which needs no spherical harmonics."""
    vectors = vectors_of(frame)
    near = neighbours_of(vectors, cutoff)
    legendre = np.polynomial.Legendre.basis(degree)

    def of(waters):
        if len(near[waters[0]]) == 0:
            return np.nan
        bonds = np.vstack([vectors[i, near[i]] for i in waters])
        bonds /= np.linalg.norm(bonds, axis=1)[:, None]
        weights = np.concatenate([np.full(len(near[i]), 1 / len(near[i])) for i in waters])
        return np.sqrt(max(weights @ legendre(bonds @ bonds.T) @ weights, 0)) / len(waters)

    each = range(len(frame))
    return np.array([of([i]) for i in each]), np.array([of([i, *near[i]]) for i in each])


def tetrahedral(vectors):
    values = []
    for row in vectors:
        four = row[np.argsort(np.linalg.norm(row, axis=1))[1:5]]
        four = four / np.linalg.norm(four, axis=1)[:, None]
        values.append(
            1 - 3 / 8 * sum((a @ b + 1 / 3) ** 2 for a, b in itertools.combinations(four, 2))
        )
    return np.array(values)


def dhop(frame):
    """The waters that count, and their largest cluster."""
    vectors = vectors_of(frame)
    near = neighbours_of(vectors)
    counts = np.zeros(len(frame), int)
    for j, k in ((j, k) for j, others in enumerate(near) for k in others):
        axis = vectors[j, k] / np.linalg.norm(vectors[j, k])
        for i, last in itertools.product({*near[j]} - {k}, {*near[k]} - {j}):
            a, b = (v - (v @ axis) * axis for v in (vectors[j, i], vectors[k, last]))
            counts[j] += np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b)), a @ b)) <= 35
    good = np.isin(counts, (11, 12))
    seeds = [i for i in np.flatnonzero(good) if good[near[i]].sum() >= 3]
    chosen = {*seeds, *(k for i in seeds for k in near[i])}
    graph = nx.Graph(dict(enumerate(near))).subgraph(chosen)
    return sorted(chosen), max(map(len, nx.connected_components(graph)), default=0)


def ice_cages(pairs):
    """The waters of each hexagonal and each double-diamond cage of a network."""
    graph = nx.Graph(pairs.tolist())
    rings = [ring for ring in nx.chordless_cycles(graph, 6) if len(ring) == 6]
    through = {water: [] for water in graph}
    for ring in rings:
        for water in ring:
            through[water].append(ring)

    hexagonal, diamond = set(), set()
    for ring in rings:
        for other in {(*r,) for w in ring for n in graph[w] for r in through[n]}:
            if {*ring} & {*other}:
                continue
            for a, b in itertools.product((0, 1), repeat=2):
                matchings = itertools.permutations(other[b::2])
                joined = any(all(map(graph.has_edge, ring[a::2], m)) for m in matchings)
                rest = itertools.product(ring[1 - a :: 2], other[1 - b :: 2])
                if joined and not any(graph.has_edge(*pair) for pair in rest):
                    hexagonal.add(frozenset({frozenset(ring), frozenset(other)}))
        runs = [{ring[i - 2], ring[i - 1], ring[i]} for i in range(6)]
        sides = [
            [{*r} for r in through[ring[i - 1]] if {*r} & {*ring} == run]
            for i, run in enumerate(runs)
        ]
        caps = [
            [three for three in itertools.product(*sides[i::2]) if set.intersection(*three)]
            for i in (0, 1)
        ]
        for top, bottom in itertools.product(*caps):
            if len(waters := set.union(*top, *bottom)) == 14:
                diamond.add((frozenset(ring), frozenset(waters)))
    return [a | b for a, b in hexagonal], [waters for _, waters in diamond]
