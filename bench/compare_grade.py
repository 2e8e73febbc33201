"""Compares our GRADE command with the original, byte for byte, on generated inputs.

python bench/compare_grade.py GRADE_BINARY [COUNT]
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import cagefind
from harness import EXAMPLES, GRO, XTC, script
from inputs import gro_lines


def generated(rng: np.random.Generator) -> tuple[bytes, list[str]]:
    """A crystal or a piece of the amorphous example: noisy, shifted, shuffled, with some flags."""
    kind = rng.choice(["sI", "sII", "amorphous"])
    if kind == "amorphous":
        cell = cagefind.read(GRO)
        keep = cell.oxygens[:, rng.integers(3)] < rng.uniform(12, 20)
        cell = cagefind.Frame(cell.oxygens[keep], box=cell.box, guests=cell.guests)
    else:
        cell = cagefind.read(EXAMPLES / f"{kind}.cif").repeat(
            *rng.integers(1, 4 if kind == "sI" else 3, 3)
        )
    assert cell.box is not None
    order = rng.permutation(len(cell)) if rng.random() < 0.5 else np.arange(len(cell))
    sigma, shift = rng.choice([0, 0.05, 0.12, 0.2, 0.3]), rng.choice([0, 9]) * rng.normal(size=3)
    wrap, with_guests = rng.random(2) < 0.7
    text = b""
    for time in range(rng.integers(1, 5)):
        oxygens = cell.oxygens[order] + shift + rng.normal(0, sigma, (len(cell), 3))
        oxygens = oxygens % cell.box.diagonal() if wrap else oxygens
        arms = rng.normal(size=(len(cell), 2, 3))
        hydrogens = oxygens[:, None] + 0.96 * arms / np.linalg.norm(arms, axis=2, keepdims=True)
        frame = cagefind.Frame(oxygens, hydrogens, cell.box, guests=cell.guests + shift, time=time)
        text += b"".join(gro_lines(frame, 4, with_guests))
    choices = {
        "-r": [0.32, 0.37, 0.4],
        "-d1": [0.1, 0.3],
        "-d2": [0.15, 0.4],
        "-theta": [20, 70, 120],
        "-fr": [2, 3],
        "-dt": [2, 3],
        "-f4": ["yes"],
        "-s1": ["gas"],
    }
    flags = [
        word
        for flag, values in choices.items()
        if rng.random() < 0.4
        for word in (flag, str(rng.choice(values)))
    ]
    return text, flags


def outputs(
    program: str, text: bytes, flags: list[str], patience: float | None = None
) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as name:
        Path(name, "input.gro").write_bytes(text)
        done = subprocess.run(
            [program, "-i", "input.gro", *flags],
            cwd=name,
            capture_output=True,
            check=True,
            timeout=patience,
        )
        files = {path.name: path.read_bytes() for path in Path(name).iterdir()}
    return files | {"stdout": done.stdout.partition(b"Command line:\n")[2].partition(b" -i ")[2]}


def main() -> int:
    original, count = str(Path(sys.argv[1]).resolve()), int([*sys.argv, "120"][2])
    cases = {f"seed {seed}": generated(np.random.default_rng(seed)) for seed in range(count)}
    methane = b"".join(
        line for frame in cagefind.Trajectory(XTC, GRO) for line in gro_lines(frame, 4, True)
    )
    cases["methane"] = methane, ["-f4"]
    failures = compared = 0
    for name, (text, flags) in cases.items():
        try:
            # With loose filters the original can take hours.
            theirs = outputs(original, text, flags, None if name == "methane" else 4)
        except subprocess.TimeoutExpired:
            continue
        ours, compared = outputs(str(script("GRADE")), text, flags), compared + 1
        differing = sorted(
            key for key in theirs.keys() | ours.keys() if theirs.get(key) != ours.get(key)
        )
        failures += bool(differing)
        if differing:
            print(name, *flags, "differs in", *differing, flush=True)
    print(f"{compared - failures} of {compared} inputs give the same bytes")
    print(f"{len(cases) - compared} more were too slow for the original")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
