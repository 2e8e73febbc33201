"""An argument of the wrong kind is a CagefindError, wherever it is passed."""

import inspect
import shutil
import warnings

import pytest

import cagefind
from builders import EXAMPLES

SI = str(EXAMPLES / "sI.cif")


@pytest.fixture(scope="module")
def calls(hydrate, tmp_path_factory):
    """Each public callable, with the arguments that it needs."""
    cages = cagefind.find_cages(hydrate)
    results = cagefind.analyze([hydrate] * 2, "lifetimes", tmp_path_factory.mktemp("results"))
    series = ([0, 1, 2], [0, 5, 50])
    searches = ("bonds", "rings", "cups", "cages", "hydration_shells")
    return {
        **{getattr(cagefind, f"find_{name}"): [hydrate] for name in searches},
        **dict.fromkeys((cagefind.read, cagefind.Trajectory, cagefind.Monitor), (SI,)),
        **dict.fromkeys(
            (cagefind.analyze, cagefind.measure_order, cagefind.measure_waters), (hydrate,)
        ),
        **dict.fromkeys(
            (cagefind.find_nuclei, cagefind.measure_profile, cagefind.draw_cages), (cages,)
        ),
        cagefind.Frame: [hydrate.oxygens],
        cagefind.Bonds: [[(0, 1)]],
        cagefind.find_threshold: [hydrate, cagefind.read(SI)],
        cagefind.trace_non_secs: [[hydrate]],
        cagefind.growth_rate: [series],
        cagefind.nucleation_rate: [[series], "size", 20, 1e5],
        cagefind.seeding: [[series]],
        cagefind.load: ["folder"],
        # With no name for its output, it writes beside its input.
        cagefind.run_grade: [shutil.copy(SI, tmp_path_factory.mktemp("grade")), "graded"],
        cagefind.type_name: ["512"],
        cagefind.write_cages: ["a.pdb", cages],
        cagefind.write_report: [results],
        cagefind.Monitor(SI).__call__: [[[0, 0, 0]] * 54],
        hydrate.repeat: [1, 1, 1],
        cages[0].layers: [],
        **dict.fromkeys((results.table, results.to_dataframe), ()),
        results.plot: ["no such figure"],
        **dict.fromkeys((results.cages, results.waters_of), (0,)),
        **{each.__getitem__: [0] for each in (cages, results, cagefind.Trajectory(SI))},
    }, [object(), "what", 2.5, None, [object()], {"a": 1}, hydrate, cages, results]


def test_every_public_function_is_tried(calls):
    functions = {
        each for name in cagefind.__all__ if inspect.isfunction(each := getattr(cagefind, name))
    }
    assert functions <= calls[0].keys()


def test_no_other_exception_gets_out(calls, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("cagefind._view.report._page", lambda store: "")
    faults, n_refused = [], 0
    for function, needed in calls[0].items():
        parameters = inspect.signature(function).parameters
        for name in (name for name, each in parameters.items() if each.kind != each.VAR_KEYWORD):
            for wrong in calls[1]:
                try:
                    with warnings.catch_warnings(action="ignore"):
                        function(**dict(zip(parameters, needed, strict=False)) | {name: wrong})
                except cagefind.CagefindError:
                    n_refused += 1
                except Exception as error:
                    faults.append(
                        f"{function.__qualname__}({name}={type(wrong).__name__}): {error!r}"
                    )
    assert faults == []
    assert n_refused > 1000


def test_the_error_says_what_was_expected(hydrate):
    with pytest.raises(
        cagefind.CagefindError, match="expected Cages, as find_cages gives them, not Frame"
    ):
        cagefind.find_nuclei(hydrate)
    with pytest.raises(TypeError, match="did you mean cutoff"):
        cagefind.analyze(hydrate, cuttoff=3)
