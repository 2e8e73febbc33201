"""Runs small replicas of a nucleating solution with LAMMPS, and adds their series to series.csv.

    python simulate.py FIRST_SEED LAST_SEED

The water is mW (Molinero and Moore, J. Phys. Chem. B 113, 4008, 2009), and the guest is like
methane (Jacobson and Molinero, 2010, doi:10.1021/jp1013576).
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import cagefind

GUESTS, KELVIN, STEPS = 60, 235, 110_000
A, B = 7.049556277, 0.6022245584
INPUT = """
units real
region box block 0 28.5 0 28.5 0 28.5
create_box 2 box
create_atoms 1 random 600 {seed} box
create_atoms 2 random {guests} 1000{seed} box
mass 1 18.015
mass 2 16.043
pair_style hybrid sw table linear 2000
pair_coeff * * sw mW.sw W NULL
pair_coeff 1 2 table guests.table WM
pair_coeff 2 2 table guests.table MM
neighbor 1.0 bin
neigh_modify every 2 delay 0
minimize 0 1 200 400
reset_timestep 0
timestep 10
velocity all create {kelvin} {seed} mom yes
fix 1 all npt temp {kelvin} {kelvin} 1000 iso 500 500 5000
dump 1 all custom 500 run.lammpstrj id type x y z
run {steps}
"""


def pair_table(name: str, epsilon: float, sigma: float) -> str:
    """Stillinger and Weber's two-body term, which is all that a guest has. In kcal/mol and Å."""
    r = np.linspace(0.05, 1.79 * sigma, 2000)
    energy = A * epsilon * (B * (sigma / r) ** 4 - 1) * np.exp(sigma / (r - 1.8 * sigma))
    rows = enumerate(zip(r, energy, -np.gradient(energy, r), strict=True), 1)
    return f"\n{name}\nN {len(r)}\n\n" + "".join(f"{i} {x} {e} {f}\n" for i, (x, e, f) in rows)


def simulate(seed: int, folder: Path) -> cagefind.Results:
    (folder / "mW.sw").write_text(f"W W W 6.189 2.3925 1.8 23.15 1.2 {-1 / 3} {A} {B} 4 0 0\n")
    (folder / "guests.table").write_text(pair_table("WM", 0.18, 4.0) + pair_table("MM", 0.34, 4.08))
    (folder / "in").write_text(INPUT.format(seed=seed, guests=GUESTS, kelvin=KELVIN, steps=STEPS))
    subprocess.run(["lmp", "-in", "in", "-screen", "none"], cwd=folder, check=True)
    frames = cagefind.Trajectory(folder / "run.lammpstrj", water="1", timestep=10)
    return cagefind.analyze(frames, "clusters,order", threads=1)


if __name__ == "__main__":
    for seed in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        with TemporaryDirectory() as folder:
            run = simulate(seed, Path(folder))
        sizes = run.table("clusters")["largest"], run.table("order")["mcg"]
        with open("series.csv", "a") as file:
            file.write("" if file.tell() else "replica,time,largest,mcg,volume\n")
            for time, largest, mcg, box in zip(
                run.times, *sizes, run.table("box")["volume"], strict=True
            ):
                file.write(f"{seed},{time:g},{largest},{mcg},{box:.0f}\n")
