"""Small files as real programs write them, each with its right answer in a case.json."""

import json
import re
import shutil
import tarfile

import pytest

from builders import DATA, SHARED, unpack
from cagefind._measures.charts import look_up

with tarfile.open(DATA / "cases.tar.xz") as archive:
    NAMES = [name.split("/")[1] for name in archive.getnames() if name.endswith("case.json")]


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cases")
    unpack("cases.tar.xz", folder)
    return folder


@pytest.mark.parametrize("name", NAMES)
def test_a_case(cli, cases, monkeypatch, name):
    monkeypatch.chdir(cases / name)
    case = json.loads((cases / name / "case.json").read_text())
    if "public" in case:
        if not (SHARED / "public").is_dir():
            pytest.skip("the public data are not beside this checkout")
        shutil.copy(SHARED / "public" / case["public"], ".")
    measures = ["--measure", "guests"] if "guests" in case else []
    outcome = cli("find", *case["args"], "--json", *measures)
    if "or_says" in case and re.search(case["or_says"], outcome.err, re.IGNORECASE):
        return
    assert outcome.status == case.get("exit", 0), outcome.err
    assert re.search(case.get("says", ""), outcome.err, re.IGNORECASE)
    assert "never_says" not in case or not re.search(case["never_says"], outcome.err, re.IGNORECASE)

    records = [json.loads(line) for line in outcome.out.splitlines()]
    assert len(records) == case.get("frames", len(records))
    every = {key: [value] * len(records) for key, value in case.get("every", {}).items()}
    for key, values in (every | case.get("each", {})).items():
        assert [look_up(record, key.split(".")) for record in records] == values
    if "guests" in case:
        inside = {n.lower(): count for n, count in records[0]["guests"]["species"].items() if count}
        if isinstance(case["guests"], list):
            assert sorted(inside.values()) == sorted(case["guests"])
        else:
            assert inside == {n.lower(): count for n, count in case["guests"].items()}
