"""Melts cubic ice of mW water in LAMMPS, and stops when under half of the waters are solid."""

from pathlib import Path

from lammps import lammps

from cagefind.lammps import CageMonitor

# Molinero and Moore, J. Phys. Chem. B 113, 4008 (2009).
Path("mW.sw").write_text(
    f"W W W 6.189 2.3925 1.8 23.15 1.2 {-1 / 3} 7.049556277 0.6022245584 4 0 0\n"
)
lmp = lammps(cmdargs=["-screen", "none", "-log", "none"])
lmp.commands_string("""
units real
lattice diamond 6.2
region box block 0 4 0 4 0 4
create_box 1 box
create_atoms 1 box
mass 1 18.015
pair_style sw
pair_coeff * * mW.sw W
timestep 5
velocity all create 900 1
fix 1 all nvt temp 450 450 500
""")

with CageMonitor(lmp, ["ice"], "thawed", overwrite=True, solid="qbar6>0.45") as monitor:
    for record in monitor.run(20_000, every=100):
        if record["solid"]["fraction"] < 0.5:
            print("stopped at", record["time"], "ps")
            break
