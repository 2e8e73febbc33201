"""Runs small mW replicas that start from a sphere of sI, and adds their series to seeds.csv.

    python simulate_seeds.py FIRST_REPLICA LAST_REPLICA

It needs LAMMPS's Python module. The models are those of simulate.py.
"""

import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from lammps import lammps
from simulate import A, B, pair_table

import cagefind
from cagefind.lammps import CageMonitor

CELLS = cagefind.read(Path(__file__).parent.parent / "sI.cif").repeat(3, 3, 3)
KELVIN, DISSOLVED, LOW, HIGH, STEPS = 270, 0.06, 5, 40, 40_000
# The seed is held still while the rest melts and cools.
INPUT = """
mass 1 18.015
mass 2 16.043
pair_style hybrid sw table linear 2000
pair_coeff * * sw mW.sw W NULL
pair_coeff 1 2 table guests.table WM
pair_coeff 2 2 table guests.table MM
neighbor 1.0 bin
neigh_modify every 2 delay 0
region sphere sphere 18 18 18 {radius}
group seed region sphere
group rest subtract all seed
velocity rest create 500 {replica} mom yes
timestep 10
fix 1 rest nvt temp 500 500 200
run 400
fix 1 rest nvt temp 300 {kelvin} 200
run 800
unfix 1
velocity seed create {kelvin} {replica} mom yes
fix 1 all npt temp {kelvin} {kelvin} 500 iso 100 100 2000
run 300
reset_timestep 0
"""


def simulate(replica: int) -> list[str]:
    radius, side = 11.5 + replica % 3 * 0.6, CELLS.box[0, 0]
    waters, guests = CELLS.oxygens % side, CELLS.guests % side
    n_liquid = np.count_nonzero(np.linalg.norm(waters - 18, axis=1) > radius)
    is_inside = np.linalg.norm(guests - 18, axis=1) <= radius
    outside = np.random.default_rng(replica).permutation(guests[~is_inside])
    atoms = np.vstack([waters, guests[is_inside], outside[: round(DISSOLVED * n_liquid)]])
    types = [1] * len(waters) + [2] * (len(atoms) - len(waters))

    Path("mW.sw").write_text(f"W W W 6.189 2.3925 1.8 23.15 1.2 {-1 / 3} {A} {B} 4 0 0\n")
    Path("guests.table").write_text(pair_table("WM", 0.18, 4.0) + pair_table("MM", 0.34, 4.08))
    lmp = lammps(cmdargs=["-screen", "none", "-log", "none"])
    lmp.commands_list(["units real", f"region box block {f'0 {side} ' * 3}", "create_box 2 box"])
    lmp.create_atoms(len(atoms), None, types, atoms.ravel().tolist())
    lmp.commands_string(INPUT.format(radius=radius, replica=replica, kelvin=KELVIN))
    rows = []
    for record in CageMonitor(lmp, "clusters", water="1").run(STEPS, every=100):
        size = record["clusters"]["largest"]
        rows.append(f"{replica},{len(rows)},{size}\n")  # 1 ps apart
        if not LOW < size < HIGH:
            break
    lmp.close()
    return rows


if __name__ == "__main__":
    for number in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        with TemporaryDirectory() as folder, chdir(folder):
            lines = simulate(number)
        with open("seeds.csv", "a") as file:
            file.writelines([*([] if file.tell() else ["replica,time,largest\n"]), *lines])
