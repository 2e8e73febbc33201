"""Slices of results, counts under any spelling, and the way from a nucleus to its cages."""

import json
import pickle

import numpy as np
import pytest

import cagefind
from builders import EXAMPLES, changed, jiggled

GROWTH = EXAMPLES / "growth.lammpstrj.xz"


@pytest.fixture(scope="module")
def frames(hydrate):
    return [changed(jiggled(hydrate, 0.15, seed), time=seed) for seed in range(230)]


@pytest.fixture(scope="module")
def results(frames, tmp_path_factory):
    return cagefind.analyze(
        frames, "guests,lifetimes", tmp_path_factory.mktemp("run"), keep_every=2
    )


@pytest.mark.parametrize("key", [np.s_[10:], np.s_[95:210:7], np.s_[::-50], np.s_[-1:], np.s_[5:5]])
def test_a_slice(results, frames, key):
    part = pickle.loads(pickle.dumps(results[key]))
    assert list(part) == list(results)[key] and list(part[1::2]) == list(results)[key][1::2]
    assert part.times.tolist() == results.times[key].tolist()
    assert part.counts["512"].tolist() == results.counts["5^12"][key].tolist()
    if len(part):
        alone = cagefind.analyze(frames[key], "guests").table("summary")
        np.testing.assert_equal(part.table("summary"), alone)
    assert "cage_lives" in results.tables and "cage_lives" not in part.tables
    with pytest.raises(cagefind.CagefindError, match="whole run"):
        part.table("cage_lives")


def test_a_slice_serves_as_results(results, tmp_path):
    assert results[100:].cages(2).frame.time == 102
    assert "130 frames, from 100 to 229 ps" in (
        tmp_path / cagefind.write_report(results[100:], tmp_path / "a.html")
    ).read_text("utf-8")
    slab = cagefind.analyze(GROWTH, "solid", profile="z", dt=40)
    assert cagefind.growth_rate(slab[10:]) == cagefind.growth_rate(slab, b=400)


def test_counts_take_any_spelling(methane):
    cages, results = cagefind.find_cages(methane), cagefind.analyze(methane)
    for counts in (
        cages.counts,
        results.counts,
        results[0]["counts"],
        pickle.loads(pickle.dumps(cages.counts)),
    ):
        assert [counts[name] for name in ("512", "5¹²6²", "62512", "5^12 6^8")] == [86, 39, 39, 0]
        assert ["512" in counts, "5^12 6^8" in counts, counts.get("512"), counts.get("51268")] == [
            True,
            False,
            86,
            None,
        ]
        with pytest.raises(KeyError):
            counts["cage"]
    assert json.loads(json.dumps(cages.counts)) == cages.counts


def test_a_nucleus_leads_to_its_cages(nucleation):
    cages = cagefind.find_cages(nucleation[5])
    nuclei = cagefind.find_nuclei(cages[:3])
    assert len(nuclei) > 1
    for nucleus in pickle.loads(pickle.dumps(nuclei)):
        assert (len(nucleus.cages), len(nucleus.cages.waters)) == (
            nucleus["cages"],
            nucleus["waters"],
        )
        assert cages[nucleus].counts == cages[nucleus.indices].counts == nucleus.cages.counts
    assert nuclei[0] == cagefind.analyze(nucleation[5], "clusters")[0]["clusters"]["nucleus"]
