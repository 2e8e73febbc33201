import pytest

import cagefind
from builders import METHANE
from cagefind._base.frame import source_of
from cagefind._input.trajectory import frame_source_of


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        distributed.Client(cluster) as connected,
    ):
        yield connected


@pytest.fixture(scope="session")
def states():
    """Positions, box and time of the methane run's first frames, as the xtc's reader has them."""
    source = frame_source_of(cagefind.Trajectory(METHANE[0], METHANE[2])[:8])
    frames = source.frames(1, keep_atoms=True)
    return [(source_of(frame).positions, frame.box, frame.time) for frame in frames]
