"""Each stated minimum is reached and not undercut, and each unbounded function has a way down."""

import numpy as np
import pytest
from mpmath import mp, mpf
from scipy.optimize import minimize

from tercet import problems

KNOWN = [name for name in problems.names() if problems.get(name).minimum is not None]
KNOWN.append("cutest/nlmsurf")  # known at a few small sizes only

# Where descent from x0 stops at a local minimum, or crawls, start near the global one.
NEAR = {
    "extended-freudenstein-roth": lambda n: np.resize([5.1, 4.1], n),
    "freudenstein-roth": lambda n: [5.1, 4.1],
    "biggs-exp6": lambda n: [1, 10.1, 1, 5, 4, 3],
    "extended-hiebert": lambda n: np.resize([10.0, 5000.0], n),
    "himmelbg": lambda n: np.full(n, 0.1),
    "nondia": lambda n: np.full(n, 0.9),
    "sine": lambda n: np.full(n, (0.5 + np.sqrt(0.25 + 6 * np.pi)) / 2),
    "powell-badly-scaled": lambda n: [1.098e-5, 9.106],
    "extended-cliff": lambda n: np.resize([3.0, 3.1], n),
    "eg2": lambda n: [1.7, *[np.sqrt(1.5 * np.pi - 0.7)] * (n - 2), 2.2],
    "genhumps": lambda n: np.full(n, 0.1),
    "trigonometric": lambda n: np.full(n, 1e-3),
    "extended-trigonometric": lambda n: np.full(n, 1e-3),
    "quadratic-qf2": lambda n: np.full(n, 0.9),
    "extended-qp2": lambda n: [*[0.01] * (n - 1), 10],
    "generalized-rosenbrock": lambda n: np.full(n, 0.9),
    "generalized-white-holst": lambda n: np.full(n, 0.9),
    "cube": lambda n: np.full(n, 1.001),
    "sinquad2": lambda n: np.full(n, 1.001),
    "sinquad": lambda n: np.full(n, 1.001),
    "tointgss": lambda n: np.full(n, 0.1),
    "broyden-tridiagonal": lambda n: np.full(n, -0.5),
    "msqrtals": lambda n: 0.99 * np.sin(np.arange(1, n + 1) ** 2),
    "msqrtbls": lambda n: 0.99 * np.sin(np.arange(1, n + 1) ** 2),
    "spmsrtls": lambda n: 0.99 * np.sin(np.arange(1, n + 1) ** 2),
    "deconvu": lambda n: np.eye(n)[52],
}


def descend(p, x, iterations=2000):
    options = {"ftol": 0, "gtol": 1e-10, "maxiter": iterations}
    return minimize(p.fg_fixed, x, jac=True, method="L-BFGS-B", options=options).fun


def reached(p):
    near = NEAR.get(p.name.split("/")[1])
    return descend(p, near(p.n) if near else p.x0)


@pytest.mark.parametrize("name", KNOWN)
def test_minimum_is_reached_and_not_undercut(name):
    p = problems.get(name, problems.get(name).sizes.nearest(16 if "surf" in name else 8))
    published = name in ("mgh/gaussian", "mgh/chebyquad", "cutest/nlmsurf")
    slack = abs(p.minimum) * (1e-5 if published else 1e-10) or 1e-10
    assert abs(reached(p) - p.minimum) <= slack
    elsewhere = np.random.default_rng(0).uniform(-2, 2, p.n)
    assert not descend(p, elsewhere, 40) < p.minimum - slack


WAYS_DOWN = {
    "bdexp": lambda t: [-t, 0, 0, 0],
    "diagonal-7": lambda t: [-t] * 4,
    "diagonal-8": lambda t: [-t] * 4,
    "explin1": lambda t: [t, 0, 0, 0],
    "explin2": lambda t: [t, 0, 0, 0],
    "extended-tridiagonal-2": lambda t: [-t, -1 / t] * 2,
    "full-hessian-fh3": lambda t: [-t, 2, 0, 0],
    "himmelh": lambda t: [-t, 0] * 2,
    "indef": lambda t: [-t] * 4,
    "mccormck": lambda t: [-t] * 4,
}


@pytest.mark.parametrize("name", [k for k in problems.names() if problems.get(k).unbounded])
def test_unbounded_functions_have_a_way_down(name):
    p = problems.get(name, 4)
    assert p.minimum is None
    with mp.workdps(80):
        for t in mpf(10) ** 10, mpf(10) ** 30:
            assert p.fg(WAYS_DOWN[name.split("/")[1]](t))[0] < -t / 10


@pytest.mark.parametrize(
    ("n", "expected", "digits"),
    [
        (4, 2.24997e-5, 5),
        (10, 7.08765e-5, 5),
        (500, 4.778845434671e-3, 11),
        (100000, 0.9968303161994, 11),
    ],
)
def test_penalty_1(n, expected, digits):
    assert problems.get("mgh/penalty-1", n).minimum == pytest.approx(expected, rel=10.0**-digits)


@pytest.mark.parametrize("n", [16, 49, 64, 121])
def test_nlmsurf_reproduces_the_optima_of_its_sif_file(n):
    p = problems.get("nlmsurf", n)
    assert descend(p, p.x0) == pytest.approx(p.minimum, abs=1e-7)


def test_chebyquad_at_10_has_a_lower_minimum_than_the_one_reached_from_x0():
    p = problems.get("chebyquad", 10)
    assert descend(p, p.x0) == pytest.approx(6.50395e-3, rel=1e-5)
    starts = np.random.default_rng(0).uniform(0, 1, (10, 10))
    assert min(descend(p, x) for x in starts) == pytest.approx(p.minimum, rel=1e-6)


def test_freeing_the_edge_changes_the_minimum():
    p = problems.get("lminsurf", 16)
    assert (p.minimum, p.fg(np.zeros(16))[0]) == (9, 1)
