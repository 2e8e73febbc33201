"""Melts a small hydrate in OpenMM, and stops when a quarter of its cages have gone."""

from pathlib import Path

from openmm import LangevinMiddleIntegrator, app

from cagefind.openmm import CageReporter, LimitReached

HERE = Path(__file__).parent
pdb = app.PDBFile(str(HERE / "hydrate.pdb"))
system = app.ForceField("spce.xml", str(HERE / "methane.xml")).createSystem(pdb.topology, app.PME)
simulation = app.Simulation(pdb.topology, system, LangevinMiddleIntegrator(450, 5, 0.002))
simulation.context.setPositions(pdb.positions)
simulation.context.setVelocitiesToTemperature(450, 1)

reporter = CageReporter(10, ["order"], "melted", overwrite=True, stop_below={"total": 48})
simulation.reporters.append(reporter)
try:
    simulation.step(5000)
except LimitReached as stop:
    print("stopped:", stop)
reporter.close()
