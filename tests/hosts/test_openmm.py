import doctest
import re
import runpy

import numpy as np
import pytest

import cagefind
from builders import EXAMPLES, ROOT, gro_text

INSIDE = EXAMPLES / "inside"
MEASURES = "guests,clusters,order,steinhardt,network"


@pytest.fixture
def simulation(host):
    """Four-site water, so that there are virtual sites."""
    openmm, app = host("openmm"), host("openmm.app")
    pdb, field = (
        app.PDBFile(str(INSIDE / "hydrate.pdb")),
        app.ForceField("tip4pew.xml", str(INSIDE / "methane.xml")),
    )
    model = app.Modeller(pdb.topology, pdb.positions)
    model.addExtraParticles(field)
    system = field.createSystem(model.topology, app.CutoffPeriodic)
    made = app.Simulation(model.topology, system, openmm.LangevinMiddleIntegrator(300, 5, 0.002))
    made.context.setPositions(model.positions)
    made.context.setVelocitiesToTemperature(300, 1)
    return made


def test_a_record_is_that_of_the_saved_frame(simulation, cli, assert_same, tmp_path):
    from cagefind.openmm import CageReporter

    reporter = CageReporter(20, MEASURES, tmp_path / "out")
    simulation.reporters.append(reporter)
    simulation.step(60)
    reporter.close()
    state = simulation.context.getState(getPositions=True, enforcePeriodicBox=True)
    positions, box = (
        10 * np.array(each._value)
        for each in (state.getPositions(True), state.getPeriodicBoxVectors(True))
    )
    atoms = [
        (a.residue.name, a.name, a.residue.index, positions[a.index])
        for a in simulation.topology.atoms()
    ]
    (tmp_path / "a.gro").write_text(gro_text(atoms, box, decimals=14))
    assert_same(
        reporter.record, cli("find", tmp_path / "a.gro", "--measure", MEASURES, "--json").records[0]
    )
    results = cagefind.load(tmp_path / "out")
    assert (results.times.tolist(), results[-1]) == (
        pytest.approx([0.04, 0.08, 0.12]),
        reporter.record,
    )


def test_a_limit_stops_the_run(simulation, tmp_path):
    from cagefind.openmm import CageReporter, LimitReached

    limits = {"stop_below": {"total": 1}, "stop_above": {"counts.512": 99, "time": 0.035}}
    simulation.reporters[:] = [CageReporter(5, output=tmp_path, **limits)]
    with pytest.raises(LimitReached, match=r"time is 0\.04"):
        simulation.step(1000)
    assert (
        simulation.currentStep,
        len(cagefind.load(tmp_path)),
        cagefind.load(tmp_path).complete,
    ) == (20, 4, True)
    simulation.reporters[:] = [CageReporter(5, stop_above={"order.mcg": 1})]
    with pytest.raises(cagefind.CagefindError, match=r"no number 'order\.mcg'"):
        simulation.step(5)


def test_the_example(host, capsys, tmp_path, monkeypatch):
    host("openmm")
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(INSIDE / "with_openmm.py"))
    assert "stopped: total is" in capsys.readouterr().out
    *before, last = cagefind.load("melted").total
    assert last < 48 <= min(before)


def test_path_sampling(host, capsys, tmp_path):
    paths = host("openpathsampling")
    example = runpy.run_path(str(INSIDE / "with_openpathsampling.py"))
    first, *_, last = values = example["mcg"](example["path"])
    assert (first, last < 60) == (64, True)
    assert re.search(r"along the path: \[64", capsys.readouterr().out)
    snapshot = example["path"][-1]
    monitor = cagefind.Monitor(INSIDE / "hydrate.pdb", "order")
    assert (
        monitor(10 * snapshot.xyz, 10 * np.array(snapshot.box_vectors._value))["order"]["mcg3"]
        == last
    )

    storage = paths.Storage(str(tmp_path / "a.nc"), "w", template=example["start"])
    storage.save(example["mcg"])
    rebuilt = type(example["mcg"]).from_dict(
        storage.cvs.simplifier.from_json(storage.cvs.simplifier.to_json(example["mcg"].to_dict()))
    )
    storage.close()
    assert rebuilt(example["path"]) == values


@pytest.mark.parametrize("name", ["openmm", "lammps", "ovito", "openpathsampling"])
def test_the_examples_in_docstrings(host, name, monkeypatch):
    host(name)
    monkeypatch.chdir(ROOT)
    failed, tried = doctest.testmod(host(f"cagefind.{name}"))
    assert failed == 0 < tried
