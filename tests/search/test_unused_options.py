"""No option is silently ignored."""

import pytest

import cagefind
from builders import EXAMPLES
from cagefind import CagefindWarning, find_bonds, find_cages, find_rings


def test_settings_of_a_stage_that_is_given(methane):
    bonds = find_bonds(methane, cutoff=3.2)
    for stage, options in [
        (bonds, {"cutoff": 3.0}),
        (bonds, {"angle": None}),
        (bonds.pairs, {"cutoff": 3.2}),
        (find_rings(bonds), {"rings": (5, 6)}),
        (find_rings(bonds, chords=0), {"chords": 1}),
    ]:
        with pytest.warns(CagefindWarning, match=f"^{next(iter(options))} has no effect"):
            find_cages(stage, **options)
    assert find_cages(bonds, cutoff=3.2).counts == find_cages(methane, cutoff=3.2).counts


def test_fsica_without_triangles(hydrate):
    for source, options in [(find_rings(hydrate, chords=0), {}), (hydrate, {"rings": (4, 6)})]:
        with pytest.warns(CagefindWarning, match="lacks the triangles"):
            find_cages(source, "fsica", **options)
    with pytest.warns(CagefindWarning, match="lacks the triangles"):
        cagefind.analyze(hydrate, method="fsica", rings=(4, 6))


@pytest.mark.parametrize(
    ("idle", "needed"),
    [
        ("--gap 2", "--measure lifetimes"),
        ("--bins 4 --measure order", "--profile z"),
        ("--chords 1 --method fsica", "--method htr"),
        ("--grid-spacing 2", "--method fsica-grid"),
        ("--keep-every 2", "-o out"),
    ],
)
def test_flags(cli, tmp_path, monkeypatch, idle, needed):
    monkeypatch.chdir(tmp_path)
    words = ["find", EXAMPLES / "sI.cif", *idle.split()]
    assert f"warning: {idle.split()[0]} has no effect" in cli(*words).err
    outcome = cli(*words, *needed.split())
    assert (outcome.status, "warning" in outcome.err) == (0, False)
