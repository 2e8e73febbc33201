"""Runs a light guest in a half-empty crystal of sI, and prints how it hops from cage to cage.

It needs LAMMPS's Python module. The water is that of simulate.py, and the guest is made up.
"""

from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from lammps import lammps
from simulate import A, B, pair_table

import cagefind
from cagefind.lammps import CageMonitor

CELLS = cagefind.read(Path(__file__).resolve().parent.parent / "sI.cif").repeat(2, 2, 2)
INPUT = """
mass 1 18.015
mass 2 4
pair_style hybrid sw table linear 2000
pair_coeff * * sw mW.sw W NULL
pair_coeff 1 2 table guests.table WG
pair_coeff 2 2 table guests.table GG
velocity all create 230 1 mom yes
timestep 5
fix 1 all nvt temp 230 230 500
run 1000
"""

side = CELLS.box[0, 0]
atoms = np.vstack([CELLS.oxygens, CELLS.guests[::2]]) % side
with TemporaryDirectory() as folder, chdir(folder):
    Path("mW.sw").write_text(f"W W W 6.189 2.3925 1.8 23.15 1.2 {-1 / 3} {A} {B} 4 0 0\n")
    Path("guests.table").write_text(pair_table("WG", 0.1, 3.1) + pair_table("GG", 0.05, 3.1))
    lmp = lammps(cmdargs=["-screen", "none", "-log", "none"])
    lmp.commands_list(["units real", f"region box block {f'0 {side} ' * 3}", "create_box 2 box"])
    lmp.create_atoms(len(atoms), None, [1] * len(CELLS) + [2] * 32, atoms.ravel().tolist())
    lmp.commands_string(INPUT)
    monitor = CageMonitor(lmp, "guests,lifetimes", water="1")
    for _ in monitor.run(40_000, every=20):
        pass
print(monitor.results.to_dataframe("hop_rates").to_string(index=False))
hops = monitor.results.to_dataframe("hops")
print(hops.groupby(["from_type", "to_type", "face"])["length"].mean().round(2))
