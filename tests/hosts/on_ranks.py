"""What test_lammps.py runs on two MPI ranks. Each writes what it has seen to a file of its own."""

import json
import sys
from pathlib import Path

if sys.argv[1] == "without":
    sys.modules["mpi4py"] = None

from lammps import lammps

import cagefind
from cagefind.lammps import CageMonitor

lmp = lammps(cmdargs=["-screen", "none", "-log", "none"])
lmp.commands_list(["units real", "atom_style full", "read_data data", "pair_style zero 4"])
lmp.commands_list(["pair_coeff * *", "fix 1 all nve"])
seen = []
for resume in (False, True):
    with CageMonitor(lmp, "lifetimes", "out", resume=resume) as monitor:
        seen += monitor.run(20, every=10)
        seen.append(len(monitor.results))

monitor = CageMonitor(lmp, "guests")
for commands in (
    [],
    ["region low block INF INF INF INF INF 5", "group gas type 3", "group low region low"],
    ["group gone intersect gas low", "delete_atoms group gone compress no"],
    ["set group gas type 4"],
):
    lmp.commands_list([*commands, "run 1"])
    seen.append(monitor()["guests"]["species"])

report = Path(f"rank{lmp.extract_setting('world_rank')}.json")
report.write_text(json.dumps(seen))
lmp.command("run 1")  # so that both have written
try:
    CageMonitor(lmp, output="out")
except cagefind.CagefindError as error:
    report.write_text(json.dumps([*seen, str(error)]))
lmp.command("run 1")
lmp.finalize()
