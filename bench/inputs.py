"""Frames as the text that every program reads."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

import cagefind


def with_hydrogens(crystal: cagefind.Frame) -> cagefind.Frame:
    """By the ice rules: walks that use every bond once leave each water twice."""
    bonds = cagefind.find_bonds(crystal)
    unused = dict(enumerate(bonds.pairs.tolist()))
    arms: list[list[Any]] = [[] for _ in crystal.oxygens]
    water = 0
    while unused:
        bond = next((bond for bond, pair in unused.items() if water in pair), min(unused))
        first, second = unused.pop(bond)
        donor, water, sign = (second, first, -1) if water == second else (first, second, 1)
        arms[donor].append(sign * 0.96 * bonds.vectors[bond] / np.linalg.norm(bonds.vectors[bond]))
    return cagefind.Frame(crystal.oxygens, crystal.oxygens[:, None] + arms, crystal.box)


def jiggled(frame: cagefind.Frame) -> cagefind.Frame:
    """With 0.03 Å of noise, since TRACE misses most cages of a perfect lattice."""
    assert frame.hydrogens is not None
    rng = np.random.default_rng(0)
    oxygens, hydrogens = (
        a + rng.normal(0, 0.03, a.shape) for a in (frame.oxygens, frame.hydrogens)
    )
    return cagefind.Frame(oxygens, hydrogens, frame.box)


def _digits(values: Any, width: int) -> Any:
    """Whole numbers as right-aligned columns of characters."""
    powers = 10 ** np.arange(width - 1, -1, -1, dtype=np.int32)
    leading = values.astype(np.int32)[:, None] // powers
    return np.where((leading > 0) | (powers == 1), leading % 10 + 48, 32).astype(np.uint8)


def gro_lines(frame: cagefind.Frame, sites: int, guests: bool = False) -> Iterable[bytes]:
    """A frame with a rectangular box as .gro, fast enough for tens of millions of waters."""
    assert frame.hydrogens is not None
    assert frame.box is not None
    n_guests = len(frame.guests) * guests
    yield f"bench t= {frame.time or 0:.5f}\n{n_guests + sites * len(frame)}\n".encode()

    def block(points: Any, names: list[bytes], molecule: int, atom: int) -> bytes:
        count = np.arange(len(points))
        labels = np.frombuffer(b"".join(names), np.uint8).reshape(-1, 10)[count % len(names)]
        columns = [
            _digits((molecule + count // len(names)) % 100_000, 5),
            labels,
            _digits((atom + count) % 100_000, 5),
        ]
        for thousandths in np.rint(100 * points).astype(np.int32).T:
            whole = _digits(abs(thousandths) // 1000, 4)
            negative = np.flatnonzero(thousandths < 0)
            whole[negative, (whole[negative] == 32).sum(axis=1) - 1] = ord("-")
            fraction = _digits(1000 + abs(thousandths) % 1000, 4)
            fraction[:, 0] = ord(".")
            columns += [whole, fraction]
        return np.hstack([*columns, np.full((len(points), 1), 10, np.uint8)]).tobytes()

    yield block(frame.guests[:n_guests], [b"CH4      C"], 1, 1)
    names = [b"SOL     OW", b"SOL    HW1", b"SOL    HW2", b"SOL     MW"][:sites]
    for start in range(0, len(frame), 20_000):
        o, h = frame.oxygens[start : start + 20_000, None], frame.hydrogens[start : start + 20_000]
        points = np.concatenate([o, h, o + 0.1346 * (h - o).sum(axis=1, keepdims=True)], axis=1)
        yield block(
            points[:, :sites].reshape(-1, 3),
            names,
            n_guests + start + 1,
            n_guests + sites * start + 1,
        )
    yield "{:10.5f}{:10.5f}{:10.5f}\n".format(*frame.box.diagonal() / 10).encode()


def dump_text(frame: cagefind.Frame, atomistic: bool = False) -> str:
    """A frame with a rectangular box, wrapped, as a LAMMPS dump with bare types.

    It holds the oxygens in order, or with `atomistic` the hydrogens too, in shuffled rows.
    """
    assert frame.box is not None
    sites = frame.oxygens[:, None]
    if atomistic:
        sites = np.hstack([sites, frame.hydrogens])
    lengths = frame.box.diagonal()
    rows = [
        f"{i + 1} {2 if i % sites.shape[1] else 1} {x:g} {y:g} {z:g}"
        for i, (x, y, z) in enumerate((sites.reshape(-1, 3) % lengths).tolist())
    ]
    if atomistic:
        np.random.default_rng(0).shuffle(rows)
    lines = ["ITEM: TIMESTEP", "0", "ITEM: NUMBER OF ATOMS", str(len(rows))]
    lines += ["ITEM: BOX BOUNDS pp pp pp", *(f"0 {length}" for length in lengths)]
    return "\n".join([*lines, "ITEM: ATOMS id type x y z", *rows, ""])
