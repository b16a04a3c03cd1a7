"""One run: that it is the run the design asks for, and that its limits hold."""

import sys
from dataclasses import replace

import numpy as np
import pytest

import tercet
from tercet import problems
from tercet.proofs_checks.studies.planning import plan
from tercet.proofs_checks.studies.running import curvatures, perform
from tercet.spec import PAPERS, Iterate


def task(paper, method, search, problem="mgh/rosenbrock", **choices):
    design = plan(paper, named_problems=[problem], methods=[method], **choices)
    return next(t for t in design.tasks() if t.key[2:] == (method, search, False))


@pytest.mark.parametrize(
    ("paper", "name", "search", "options"),
    [
        ("guo-wan", "nttcg", "ours", {"line_search": "wolfe", "sigma": "0.01"}),
        ("guo-wan", "threecg", "andrei", {"line_search": "andrei", "sigma": "0.8"}),
        ("lotfi-hosseini", "hz+", "ours", {"line_search": "strong-wolfe", "rho": "0.01"}),
        ("andrei", "cg-descent", "own", {"line_search": "hager-zhang", "restart": "every:n"}),
        ("chen-yang", "ttscal:omega=2,accelerate=false", "ours", {"omega": 2, "accelerate": False}),
    ],
)
def test_a_run_is_the_plain_call(paper, name, search, options):
    run = perform(task(paper, name, search))
    p, method = problems.get("mgh/rosenbrock"), name.split(":")[0].replace("cg-descent", "hz+")
    direct = tercet.minimize(p.fg, p.x0, method=method, paper=paper, **options)
    assert (run.status, run.iterations, run.evaluations) == (direct.status, direct.nit, direct.nfev)
    assert (run.f, run.g_norm) == (direct.fun, np.linalg.norm(direct.jac))


def test_fixed_variables_stay_fixed():
    run = perform(task("lotfi-hosseini", "hz+", "ours", "cutest/lminsurf", sizes=[25]))
    assert run.f == pytest.approx(9)  # 1 if the edge could move


def test_the_evaluation_limit_is_exact():
    run = perform(task("andrei", "ttscal", "ours", max_evaluations=7))
    assert (run.status, run.evaluations, run.f) == ("evaluation-limit", 7, None)


@pytest.mark.parametrize("name", ["l-bfgs", "tn"])
def test_scipy_rivals_stop_by_the_papers_rule(name, monkeypatch):
    pytest.importorskip("scipy")
    wanted = task("andrei", name, "own")
    run = perform(wanted)
    assert run.status == "converged"
    assert run.g_max <= 1e-6
    assert 10 < run.iterations < run.evaluations
    assert perform(replace(wanted, max_evaluations=7)).status == "evaluation-limit"
    assert perform(task("chen-yang", name, "own", "mgh/penalty-1")).status == "small-change"
    monkeypatch.setitem(PAPERS, "andrei", replace(PAPERS["andrei"], maxiter=run.iterations - 1))
    cut = perform(wanted)
    assert (cut.status, cut.iterations) == ("max-iterations", run.iterations - 1)
    assert cut.g_max > 1e-6


def test_curvatures_by_hand():
    old = Iterate(0, np.zeros(2), 0, np.array([-2.0, -3.0]))
    new = Iterate(1, np.array([1.0, 2.0]), 0, np.array([1.0, 0.0]))
    assert curvatures([old, new]) == [[9, 6]]  # y = (3, 3), ybar = (0, 3)


@pytest.mark.parametrize(
    ("paper", "count"),
    [("guo-wan", 1020), ("andrei", 1020), ("lotfi-hosseini", 90), ("chen-yang", 56)],
)
def test_the_full_design_is_the_papers_and_any_thinning_is_stated(paper, count):
    full, standard = plan(paper, scale="full"), plan(paper)
    assert (len(full.cases), full.thinning) == (count, "")
    assert set(standard.cases) <= set(full.cases)
    assert {case.problem for case in standard.cases} == {case.problem for case in full.cases}
    assert bool(standard.thinning) == (standard.cases != full.cases)


def test_without_scipy_its_rivals_are_marked_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy", None)
    design = plan("andrei", scale="quick")
    assert list(design.missing_methods) == ["l-bfgs", "tn"]
    assert not any(task.library for task in design.tasks())
    with pytest.raises(tercet.InputError, match=r"tercet\[scipy\]"):
        plan("andrei", methods=["tn"])
