"""These tests run the real programs. Each is skipped without its own, unless CI insists on them."""

import os
from importlib import import_module

import pytest

from cagefind._base.records import numbers_in


@pytest.fixture(scope="session")
def host():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    return import_module if os.environ.get("CAGEFIND_NEED_HOSTS") else pytest.importorskip


@pytest.fixture(scope="session")
def assert_same():
    def check(record, expected):
        ours, theirs = (
            dict(numbers_in(each | {"frame": 0, "time": 0, "step": 0}))
            for each in (record, expected)
        )
        assert ours == pytest.approx(theirs, rel=1e-9)
        assert len(ours) > 20

    return check
