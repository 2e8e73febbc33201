"""GRADE's rings and cups from its description, walk by walk: slow, and obvious. Lengths in nm."""

import math
from itertools import pairwise

import numpy as np

from reference import edges_of


def walks(neighbours, size, start=()):
    """In lexicographic order."""
    if len(start) == size:
        if start[-1] in neighbours[start[0]][:-1]:
            yield start
        return
    for water in neighbours[start[-1]] if start else range(len(neighbours)):
        if water not in start:
            yield from walks(neighbours, size, (*start, water))


def is_planar(points, theta):
    normals = [np.cross(a, b) for a, b in pairwise(points[1:] - points[0])]
    cosines = [a @ b / math.sqrt((a @ a) * (b @ b)) for a, b in pairwise(normals)]
    return all(math.acos(cosine) * 180 / 3.14159265 < theta for cosine in cosines)


def first_of_each(items, key):
    kept = {}
    for item in items:
        kept.setdefault(key(item), item)
    return list(kept.values())


def rings(points, box, r, d1, d2, theta):
    apart = np.abs(points[:, None] - points)
    distances = np.linalg.norm(np.where(apart >= box / 2, box - apart, apart), axis=2)
    neighbours = [np.flatnonzero((row > 0.18) & (row <= r)).tolist() for row in distances]

    def open_walks(size, diagonals, limit):
        found = walks(neighbours, size)
        return [v for v in found if all(distances[v[i], v[j]] > limit for i, j in diagonals)]

    pentagons = first_of_each(open_walks(5, [(0, 2), (0, 3), (1, 4)], 1.6 * r - d1), frozenset)
    hexagons = every = open_walks(6, [(0, 3), (1, 4), (2, 5)], 2 * r - d2)
    if m := next((i for i, walk in enumerate(every) if set(walk) != set(every[0])), 0):
        hexagons = [*every[: m + 1], every[m]]
        for walk in every[m + 1 :]:
            if set(walk) not in map(set, hexagons[:-m]):
                hexagons.append(walk)
    pentagons, hexagons = (
        [v for v in listed if is_planar(points[list(v)], theta)] for listed in (pentagons, hexagons)
    )
    return pentagons, first_of_each(hexagons, lambda v: (v[0], frozenset(v)))


def overlap(a, b):
    if not a or not b:
        return 0
    return (a[0] == b[0]) + overlap(a[a[0] <= b[0] :], b[b[0] <= a[0] :])


def count_cups(bases, pentagons):
    edges = [edges_of(pentagon) for pentagon in pentagons]
    degrees = [sum(bool(mine & other) for other in edges) - 1 for mine in edges]

    def cups(number, base, sides):
        if len(sides) == len(base):
            closed = edges[sides[0]] & edges[sides[-1]]
            if closed and (len(base) == 5 or overlap(pentagons[sides[-1]], base) <= 2):
                yield frozenset([number, *sides])
            return
        if len(base) == 6 and sides and degrees[sides[-1]] < 4:
            return
        last, base_edges = pentagons[sides[-1]] if sides else base, edges_of(base)
        for side, pentagon in enumerate(pentagons):
            if side in (number, *sides) or not edges[side] & base_edges:
                continue
            common = edges[side] & edges_of(last)
            may_meet_on_base = len(sides) < (2 if len(base) == 5 else 1)
            joined = common and (may_meet_on_base or not common & base_edges)
            if joined and overlap(last, pentagon) <= 2:
                yield from cups(number, base, [*sides, side])

    return len({cup for number, base in enumerate(bases) for cup in cups(number, base, [])})
