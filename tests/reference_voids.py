"""Face-saturated cages straight from their definition, for frames without a box.

It tries every closed surface of rings, and keeps those with no ring inside. The product does
neither: it orders the rings round each bond and follows each void's wall.
"""

from collections import Counter, defaultdict

import networkx as nx
import numpy as np

from reference import vertices_of


def closed_surfaces(faces, most_faces):
    """Every sphere of at most so many faces, with two on each edge."""
    on_edge, number = defaultdict(list), {face: i for i, face in enumerate(faces)}
    for face in faces:
        for edge in face:
            on_edge[edge].append(face)

    def grow(surface, rim, closed):
        if not rim:
            corners = set().union(*map(vertices_of, surface))
            if len(surface) + len(corners) - len(closed) == 2:
                yield frozenset(surface)
            return
        if len(rim) > 6 * (most_faces - len(surface)):
            return

        def choices(edge):
            later = (face for face in on_edge[edge] if number[face] > number[surface[0]])
            return [face for face in later if face not in surface and not face & closed]

        for face in min(map(choices, rim), key=len):
            yield from grow([*surface, face], rim ^ face, closed | (rim & face))

    return {found for face in faces for found in grow([face], face, frozenset())}


def can_close(faces):
    """Less, again and again, those with an edge that no other has."""
    counts = Counter(edge for face in faces for edge in face)
    left = [face for face in faces if all(counts[edge] > 1 for edge in face)]
    return left if len(left) == len(faces) else can_close(left)


def centre_of(points, waters):
    return points[sorted(waters)].mean(axis=0)


def triangles_of(points, faces):
    """(n, 3, 3): from each face's centre to each of its edges."""
    return np.array(
        [(centre_of(points, vertices_of(f)), points[a], points[b]) for f in faces for a, b in f]
    )


def crossings(triangles, starts, vectors):
    """For each of some line segments, how many of the triangles it passes through."""
    corner, first, second = triangles[:, 0], *(triangles[:, 1:] - triangles[:, :1]).swapaxes(0, 1)
    sides = np.stack(np.broadcast_arrays(first, second, -vectors[:, None]), axis=-1)
    is_flat = np.abs(np.linalg.det(sides)) < 1e-9
    sides[is_flat] = np.eye(3)
    u, v, along = np.linalg.solve(sides, (starts[:, None] - corner)[..., None])[..., 0].T
    inside = np.min([u, v, 1 - u - v, along, 1 - along], axis=0) > 1e-9
    return (inside & ~is_flat.T).sum(axis=0)


def enters(points, ring, triangles):
    """Whether a ring has some part inside a surface: its centre, or a point beside an edge."""
    fan = triangles_of(points, [ring])
    probes = np.vstack([fan[0, 0], np.array([0.002, 0.499, 0.499]) @ fan])
    return (
        crossings(triangles, probes, np.array([[31.0, 57, 76]]).repeat(len(probes), 0)) % 2
    ).any()


def cuts_itself(triangles):
    starts, ends = triangles.reshape(-1, 3), np.roll(triangles, 1, axis=1).reshape(-1, 3)
    return crossings(triangles, starts, ends - starts).any()


def degrees_of(surface):
    return Counter(water for edge in frozenset().union(*surface) for water in edge)


def kind_of(surface):
    degrees = degrees_of(surface).values()
    return "fsic" if 2 in degrees else "non-sec" if max(degrees) > 3 else "sec"


def is_one_void(points, surface, faces, two_bonded):
    """A water with two bonds inside a cage, and the rings through it, do not part the cage."""
    waters, triangles = set(degrees_of(surface)), triangles_of(points, surface)
    edges, inside = frozenset().union(*surface), []
    for face in faces:
        if face & edges and face not in surface and enters(points, face, triangles):
            inside.append(vertices_of(face))
            if not frozenset.intersection(*inside) & two_bonded - waters:
                return False
    return not cuts_itself(triangles)


def has_room(points, surface):
    centre = centre_of(points, degrees_of(surface))
    nearest = min(np.linalg.norm(centre_of(points, vertices_of(f)) - centre) for f in surface)
    furthest = np.linalg.norm(points[list(degrees_of(surface))] - centre, axis=1).max()
    return nearest >= 1.41 and furthest <= 12


def without_repeats(points, candidates):
    def merit(surface):
        degrees, edges = degrees_of(surface), frozenset().union(*surface)
        zeta = np.mean([degree > 2 for degree in degrees.values()])
        length = np.mean([np.linalg.norm(points[a] - points[b]) for a, b in edges])
        return kind_of(surface) == "sec", zeta, -length

    facts = {
        s: (set(degrees_of(s)), centre_of(points, degrees_of(s)), merit(s)) for s in candidates
    }
    return {
        surface
        for surface, (waters, centre, own) in facts.items()
        if not any(
            better > own
            and len(waters & others) > min(len(waters), len(others)) / 2
            and np.linalg.norm(centre - middle) <= 2.82
            for others, middle, better in facts.values()
        )
    }


def candidates(frame, pairs, faces, most_faces):
    """`faces` are the chordless rings, with no triangles. An SEC counts whatever is inside it."""
    points, faces = frame.oxygens, can_close(faces)
    two_bonded = {water for water, degree in nx.Graph(pairs).degree if degree == 2}
    return [
        surface
        for surface in closed_surfaces(faces, most_faces)
        if has_room(points, surface)
        and (kind_of(surface) == "sec" or is_one_void(points, surface, faces, two_bonded))
    ]
