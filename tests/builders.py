"""Structures and files for the tests to work on."""

import itertools
import tarfile
from pathlib import Path

import networkx as nx
import numpy as np

import cagefind

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
DATA = ROOT / "tests" / "data"
SHARED = ROOT.parent / "shared" / "data"
METHANE = [EXAMPLES / "methane.xtc", "-s", EXAMPLES / "methane.gro"]
NUCLEATION = EXAMPLES / "nucleation.lammpstrj.xz"

CELL_COUNTS = {
    "sI": {"5^12": 2, "5^12 6^2": 6},
    "sII": {"5^12": 16, "5^12 6^4": 8},
    "sH": {"5^12": 3, "4^3 5^6 6^3": 2, "5^12 6^8": 1},
}


def crystal(name, *repeat):
    """sI, sII or sH with a guest in each cage, or ice Ih or Ic; without hydrogens."""
    if name == "Ic":
        fcc = np.array([[0, 0, 0], [0, 2, 2], [2, 0, 2], [2, 2, 0]]) / 4
        frame = cagefind.Frame(6.36 * np.vstack([fcc, fcc + 0.25]), box=[6.36] * 3)
    elif name == "Ih":
        sites = np.array([[2, 4, 0.375], [4, 2, 3.375], [4, 2, 5.625], [2, 4, 2.625]]) / 6
        box = cagefind.Frame([], box=[4.5, 4.5, 7.33, 90, 90, 120]).box
        frame = cagefind.Frame(sites @ box, box=box)
    else:
        frame = cagefind.read(EXAMPLES / f"{name}.cif")
    return frame.repeat(*repeat) if repeat else frame


def changed(frame, **changes):
    names = ("oxygens", "hydrogens", "box", "guests", "guest_names", "time")
    return cagefind.Frame(**{name: getattr(frame, name) for name in names} | changes)


def with_hydrogens(frame):
    """By the ice rules: an Euler circuit leaves each water twice and enters it twice."""
    bonds = cagefind.find_bonds(frame)
    graph = nx.MultiGraph()
    graph.add_edges_from((a, b, k) for k, (a, b) in enumerate(bonds.pairs.tolist()))
    arms = [[] for _ in frame.oxygens]
    for donor, _, k in nx.eulerian_circuit(graph, keys=True):
        vector = bonds.vectors[k] * (1 if bonds.pairs[k, 0] == donor else -1)
        arms[donor].append(0.96 * vector / np.linalg.norm(vector))
    return changed(frame, hydrogens=frame.oxygens[:, None] + np.array(arms))


def jiggled(frame, sigma, seed=0):
    noise = np.random.default_rng(seed).normal(0, sigma, frame.oxygens.shape)
    hydrogens = None if frame.hydrogens is None else frame.hydrogens + noise[:, None]
    return changed(frame, oxygens=frame.oxygens + noise, hydrogens=hydrogens)


def cut_out(frame, side):
    """A cube from the middle of a frame, with no box."""
    inside = (np.abs(frame.oxygens - frame.oxygens.mean(axis=0)) < side / 2).all(axis=1)
    hydrogens = None if frame.hydrogens is None else frame.hydrogens[inside]
    return cagefind.Frame(frame.oxygens[inside], hydrogens)


def water_sets(cages, numbering=None):
    """The cages in a form that can be compared whole."""
    renumber = (lambda waters: waters) if numbering is None else numbering.__getitem__
    return sorted((cage.type, sorted(renumber(cage.waters).tolist())) for cage in cages)


def dodecahedron(edge=2.8):
    phi = (1 + 5**0.5) / 2
    points = list(itertools.product((-1, 1), repeat=3))
    for a, b in itertools.product((-1 / phi, 1 / phi), (-phi, phi)):
        points += [(0, a, b), (a, b, 0), (b, 0, a)]
    return np.array(points) * edge * phi / 2


def prism(sides, edge=2.8):
    angles = 2 * np.pi * np.arange(sides) / sides
    ring = np.column_stack([np.cos(angles), np.sin(angles)]) * edge / (2 * np.sin(np.pi / sides))
    return np.array([(x, y, z) for z in (0, edge) for x, y in ring])


def atoms_of(frame, water="SOL"):
    """(residue, name, molecule, position) for each atom: four-site water, then one-site guests."""
    atoms = []
    for i, (oxygen, (h1, h2)) in enumerate(zip(frame.oxygens, frame.hydrogens, strict=True)):
        sites = {"OW": oxygen, "HW1": h1, "HW2": h2, "MW": oxygen + 0.13 * (h1 + h2 - 2 * oxygen)}
        atoms += [(water, name, i + 1, site) for name, site in sites.items()]
    return atoms + [("CH4", "C", len(frame) + i + 1, site) for i, site in enumerate(frame.guests)]


def gro_text(atoms, box, title="test", decimals=3):
    lines = [title, str(len(atoms))]
    for i, (residue, name, molecule, site) in enumerate(atoms, 1):
        numbers = "".join(f"{x / 10:{decimals + 5}.{decimals}f}" for x in site)
        lines.append(f"{molecule % 100000:5d}{residue:5}{name:>5}{i % 100000:5d}{numbers}")
    values = np.asarray(box).ravel()[[0, 4, 8, 1, 2, 3, 5, 6, 7]] / 10
    lines.append("".join(f"{x:10.5f}" for x in (values if values[3:].any() else values[:3])))
    return "\n".join([*lines, ""])


def dump_text(types, positions, lengths, step=0, flags="pp pp pp"):
    lines = ["ITEM: TIMESTEP", str(step), "ITEM: NUMBER OF ATOMS", str(len(types))]
    lines += [f"ITEM: BOX BOUNDS {flags}", *(f"0.0 {length}" for length in lengths)]
    lines.append("ITEM: ATOMS id type x y z")
    for i, (kind, (x, y, z)) in enumerate(zip(types, positions, strict=True), 1):
        lines.append(f"{i} {kind} {x:.4f} {y:.4f} {z:.4f}")
    return "\n".join([*lines, ""])


def unpack(name, folder):
    with tarfile.open(DATA / name) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
        archive.extractall(folder)
