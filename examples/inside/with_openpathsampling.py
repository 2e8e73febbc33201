"""Runs a small hydrate with OpenPathSampling until MCG shows that it has begun to melt."""

from pathlib import Path

import openpathsampling as paths
from openmm import LangevinMiddleIntegrator, app
from openpathsampling.engines import openmm as engines

from cagefind.openpathsampling import cage_variable

HERE = Path(__file__).parent
pdb = app.PDBFile(str(HERE / "hydrate.pdb"))
system = app.ForceField("spce.xml", str(HERE / "methane.xml")).createSystem(pdb.topology, app.PME)
start = engines.snapshot_from_pdb(str(HERE / "hydrate.pdb"))
integrator = LangevinMiddleIntegrator(900, 10, 0.002)
engine = engines.Engine(start.topology, system, integrator, options={"n_steps_per_frame": 50})

mcg = cage_variable("order.mcg3", HERE / "hydrate.pdb", ["order"], cages=False)
hydrate = paths.CVDefinedVolume(mcg, 60, float("inf"))
path = engine.generate(start, paths.AllInXEnsemble(hydrate).can_append)
print("MCG-3 along the path:", mcg(path))
