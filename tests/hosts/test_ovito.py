import lzma
from importlib.metadata import entry_points

import numpy as np
import pytest

import cagefind
from builders import EXAMPLES, NUCLEATION
from cagefind._base.records import numbers_in
from cagefind._view.colours import colour_of, rgb_of

MEASURES = "guests,links,order,steinhardt"


@pytest.mark.parametrize("name", ["methane.gro", "inside/hydrate.pdb", "dump"])
def test_the_modifier(host, name, tmp_path):
    path, number = EXAMPLES / name, 0
    if name == "dump":
        path, number = tmp_path / "a.lammpstrj", 20
        path.write_bytes(lzma.decompress(NUCLEATION.read_bytes()))
    pipeline = host("ovito.io").import_file(str(path))
    (point,) = (each for each in entry_points(group="OVITO.Modifier") if "cagefind" in each.value)
    pipeline.modifiers.append(point.load()(measures=MEASURES))
    data = pipeline.compute(number)

    frame = cagefind.Trajectory(path)[number]
    expected = dict(
        numbers_in(
            cagefind.analyze(frame, MEASURES)[0] | {"frame": number, "time": None, "step": None}
        )
    )
    ours = {key[9:]: value for key, value in data.attributes.items() if key.startswith("cagefind.")}
    assert ours == pytest.approx(expected, rel=1e-5)

    cages = cagefind.find_cages(frame)
    sites = {"methane.gro": 4, "dump": 1}.get(name, 3)
    assert (data.particles["Cages"][...] > 0).sum() == sites * len(cages.waters)
    rarest = list(cages.counts)[-1]
    is_coloured = np.isclose(data.particles["Color"][...], rgb_of(colour_of(rarest))).all(axis=1)
    assert is_coloured.sum() >= sites * len(cages[rarest].waters)
    assert np.nanmean(data.particles["qbar6"][...]) == pytest.approx(expected["steinhardt.qbar6"])

    mesh = data.triangle_meshes["cages 5^12"]
    corners = mesh.get_vertices()[mesh.get_faces()]
    assert len(data.triangle_meshes) == len(cages.counts)
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(cages["512"].volumes.sum(), rel=0.02)
    assert mesh.get_edge_visibility().sum() == 60 * cages.counts["5^12"]


def test_ovito_reads_the_values_of_each_water(host, tmp_path):
    frame = cagefind.Frame([[0, 0, 0], [2.8, 0, 0], [9, 9, 9]], box=[20] * 3)
    cagefind.write_cages(tmp_path / "a.xyz", cagefind.find_cages(frame), measures="steinhardt,ice")
    particles = host("ovito.io").import_file(str(tmp_path / "a.xyz")).compute().particles
    np.testing.assert_allclose(particles["qbar6"][...], [1, 1, np.nan])
