"""Each folder of the core includes only those below it. import-linter does this for Python."""

import re

from builders import ROOT

LAYERS = [
    {"base"},
    {"parallel"},
    {"geometry"},
    {"atoms", "network"},
    {"io"},
    {"cages"},
    {"blocks"},
    {"finders"},
    {"measures"},
    {"pipeline", "tables", "compat"},
    {"bindings"},
]


def test_the_core_includes_one_way():
    core = ROOT / "src" / "cagecore"
    level = {folder: number for number, layer in enumerate(LAYERS) for folder in layer}
    assert {path.name for path in core.iterdir()} == set(level)
    for path in core.rglob("*.[ch]pp"):
        own = path.relative_to(core).parts[0]
        for other in re.findall(r'#include "cagecore/(\w+)/', path.read_text("utf-8")):
            assert other == own or level[other] < level[own], f"{path} includes {other}/"
