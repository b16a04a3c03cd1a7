"""The functions against values from S2MPJ (Gratton and Toint, BSD-3-Clause)."""

import json
from pathlib import Path

import numpy as np
import pytest

from tercet import problems

DATA = json.loads(Path(__file__).with_name("s2mpj.json").read_text())
CASES = [case for case in DATA["cases"] if case["group"] == "paper"]
RELATED = {case["name"]: case for case in DATA["cases"] if case["group"] == "related"}


def label(case):
    return f"{case['name']}-{case['n']}"


def error(p, case):
    """The largest relative error in x0, f and g."""
    x0 = np.array(case["points"][0]["x"])
    errors = [abs(p.x0 - x0).max() / (abs(x0).max() or 1)]
    for point in case["points"]:
        f, g = p.fg(point["x"])
        errors += [abs(f / point["f"] - 1), abs(g - point["g"]).max() / abs(g).max()]
    return np.max(errors)


@pytest.mark.parametrize("case", CASES, ids=label)
def test_values(case):
    p = problems.get(f"cutest/{case['name']}", case["n"])
    assert problems.get(f"cutest/{case['s2mpj_name']}").name == p.name
    assert error(p, case) < 1e-11
    assert list(p.fixed) == case["fixed_indices"]
    assert bool(p.bounds or p.fixed) == case["has_bounds"]


def test_exactly_these_problems_are_called_checked():
    checked = {name for name in problems.names() if problems.get(name).provenance == "checked"}
    assert checked == {f"cutest/{case['name'].lower()}" for case in CASES}


@pytest.mark.parametrize("case", DATA["paper_sizes"], ids=label)
def test_start_at_the_papers_sizes(case):
    p = problems.get(f"cutest/{case['name']}", case["n"])
    f, g = p.fg(p.x0)
    # MOREBV's gradient at x0 is a fourth difference of x0, some 1e-7 of its size, so rounding x0
    # alone moves it by more than 1e-11 of itself: 32 (the stencil) times an ulp of 1/4.
    noise = 32 * 2.0**-54 if case["name"] == "MOREBV" else 0
    assert f == pytest.approx(case["f0"], rel=1e-11, abs=0)
    assert np.linalg.norm(g) == pytest.approx(case["gnorm2"], rel=1e-11, abs=noise)
    assert abs(g).max() == pytest.approx(case["gnorm_inf"], rel=1e-11, abs=noise)
    assert len(p.fixed) == case["n_fixed"]


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("POWELLBSLS", "mgh/powell-badly-scaled"),
        ("BROWNBS", "mgh/brown-badly-scaled"),
        ("BEALE", "mgh/beale"),
        ("GAUSSIAN", "mgh/gaussian"),
        ("BIGGS6", "mgh/biggs-exp6"),
        ("CLIFF", "andrei/extended-cliff"),
        ("FREUROTH", "mgh/freudenstein-roth"),
        ("VARDIM", "mgh/variably-dimensioned"),
        ("CHEBYQAD", "mgh/chebyquad"),
        ("BROYDN3DLS", "mgh/broyden-tridiagonal"),
        ("PENALTY1", "mgh/penalty-1"),
    ],
)
def test_cutest_twins_of_other_collections(theirs, ours):
    assert error(problems.get(ours, RELATED[theirs]["n"]), RELATED[theirs]) < 1e-11


def test_integral_equation_is_inteqnels_without_its_end_variables():
    p = problems.get("mgh/discrete-integral-equation", 10)
    for point in RELATED["INTEQNELS"]["points"]:
        first, *x, last = point["x"]
        f, g = p.fg(x)
        assert f + first**2 + last**2 == pytest.approx(point["f"], rel=1e-11)
        np.testing.assert_allclose(g, point["g"][1:-1], rtol=1e-11)


@pytest.mark.parametrize("name", ["SINQUAD", "FLETCHCR", "DIXON3DQ", "NONDQUAR", "FLETCBV3", "EG2"])
def test_andreis_namesakes_fail_the_comparison(name):
    case = next(case for case in CASES if case["name"] == name)
    assert error(problems.get(f"andrei/{name}", case["n"]), case) > 1e-3
