import json
import subprocess
import sys
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

import cagefind
from builders import EXAMPLES, NUCLEATION, SHARED, crystal, jiggled, with_hydrogens
from cagefind._cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def records(self):
        assert self.status == 0, self.err
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture
def cli(capfd):
    """Runs a cagefind command in this process."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capfd.readouterr())

    return run


@pytest.fixture
def start():
    """Starts a cagefind command as a process of its own."""
    processes = []

    def run(*words, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        command = [sys.executable, "-m", "cagefind", *map(str, words)]
        processes.append(subprocess.Popen(command, **pipes))
        return processes[-1]

    yield run
    for process in processes:
        with process:
            process.kill()


@pytest.fixture(scope="session")
def methane():
    return cagefind.read(EXAMPLES / "methane.gro")


@pytest.fixture(scope="session")
def nucleation():
    return list(cagefind.Trajectory(NUCLEATION))


@pytest.fixture(scope="session")
def hydrate():
    """One cell of sI, with hydrogens and guests."""
    return jiggled(with_hydrogens(crystal("sI")), 0.03)


@pytest.fixture(scope="session")
def public():
    if not (SHARED / "public").is_dir():
        pytest.skip("the public data are not beside this checkout")
    return SHARED / "public"
