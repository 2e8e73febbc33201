"""Bonds, rings and SECs straight from their definitions: slow, and obvious.

It uses minimum images, so a box must be over twice as wide as any cage.
"""

from collections import Counter, defaultdict
from itertools import combinations

import networkx as nx
import numpy as np


def nearest(frame, vectors):
    if frame.box is None:
        return vectors
    return vectors - np.rint(vectors @ np.linalg.inv(frame.box)) @ frame.box


def bonds(frame, cutoff=3.5, angle=30):
    apart = nearest(frame, frame.oxygens[None] - frame.oxygens[:, None])
    distances = np.linalg.norm(apart, axis=2)
    np.fill_diagonal(distances, np.inf)
    bonded = distances <= cutoff
    if frame.hydrogens is not None and angle is not None:
        arms = nearest(frame, frame.hydrogens - frame.oxygens[:, None])
        arms /= np.linalg.norm(arms, axis=2, keepdims=True)
        cosines = np.einsum("ihk,ijk->ijh", arms, apart).max(axis=2) / distances
        donates = cosines >= np.cos(np.radians(angle))
        bonded &= donates | donates.T
    return np.argwhere(np.triu(bonded)).tolist()


def edges_of(ring):
    return frozenset(frozenset(pair) for pair in zip(ring, [*ring[1:], ring[0]], strict=True))


def rings(frame, pairs, sizes=(4, 6)):
    """Each ring's edges, and its number of chords."""
    graph, found = nx.Graph(pairs), {}
    for cycle in nx.simple_cycles(graph, length_bound=sizes[1]):
        points = frame.oxygens[cycle]
        closes = np.allclose(nearest(frame, np.roll(points, 1, axis=0) - points).sum(axis=0), 0)
        chords = sum(graph.has_edge(*pair) for pair in combinations(cycle, 2)) - len(cycle)
        if closes and len(cycle) >= sizes[0] and chords <= 1:
            found[edges_of(cycle)] = chords
    return found


def vertices_of(face):
    return frozenset().union(*face)


def meet_properly(a, b):
    """In one edge, or not at all."""
    common = vertices_of(a) & vertices_of(b)
    return not common or a & b == {common}


def cups(faces):
    on_edge = _by_edge(faces)

    def complete(bottom, edges, laterals):
        if not edges:
            corners = Counter(v for face in laterals for v in vertices_of(face))
            pairs = [
                (a, b)
                for a, b in combinations(laterals, 2)
                if any(v in vertices_of(b) for v in vertices_of(a & bottom))
            ]
            if all(a & b for a, b in pairs) and max(corners.values()) <= 3:
                yield bottom, frozenset(laterals)
            return
        for face in on_edge[edges[0]]:
            if all(meet_properly(face, other) for other in [bottom, *laterals]):
                yield from complete(bottom, edges[1:], [*laterals, face])

    return {cup for bottom in faces for cup in complete(bottom, list(bottom), [])}


def _by_edge(faces):
    on_edge = defaultdict(list)
    for face in faces:
        for edge in face:
            on_edge[edge].append(face)
    return on_edge


def secs(faces, chords=3):
    """Every SEC, as a set of faces."""
    on_edge, number = _by_edge(faces), {face: i for i, face in enumerate(faces)}

    def grow(surface):
        edges = Counter(edge for face in surface for edge in face)
        corners = Counter(v for face in surface for v in vertices_of(face))
        degrees = Counter(v for edge in edges for v in edge)
        if max(degrees.values()) > 3 or max(edges.values()) > 2:
            return
        if sum(faces[face] for face in surface) > chords:
            return
        rim = [edge for edge, count in edges.items() if count == 1]
        if not rim:
            if set(corners.values()) == {3} and len(surface) + len(corners) - len(edges) == 2:
                yield frozenset(surface)
            return
        for face in on_edge[max(rim, key=lambda edge: sum(corners[v] for v in edge))]:
            if number[face] > number[surface[0]] and all(meet_properly(face, f) for f in surface):
                yield from grow([*surface, face])

    return {cage for face in faces for cage in grow([face])}


def without_repeats(frame, candidates):
    def describe(cage):
        edges = np.array([list(edge) for edge in frozenset().union(*cage)])
        waters = np.unique(edges)
        points = frame.oxygens[waters]
        centre = points[0] + nearest(frame, points - points[0]).mean(axis=0)
        vectors = nearest(frame, frame.oxygens[edges[:, 0]] - frame.oxygens[edges[:, 1]])
        return set(waters), centre, np.linalg.norm(vectors, axis=1).mean()

    facts = {cage: describe(cage) for cage in candidates}
    return {
        cage
        for cage, (waters, centre, edge) in facts.items()
        if not any(
            shorter < edge
            and len(waters & others) > min(len(waters), len(others)) / 2
            and np.linalg.norm(nearest(frame, centre - middle)) <= 2.82
            for others, middle, shorter in facts.values()
        )
    }
