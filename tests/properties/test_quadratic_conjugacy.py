"""Conjugacy and finite termination on quadratics, with exact steps in exact arithmetic."""

import itertools
from fractions import Fraction

import pytest
from exact_steps import RationalStep, formula, planted, rational
from hypothesis import given

from tercet.reference.vector import Vector
from tercet.spec import METHODS
from tercet.testing import Quadratic, quadratics

# For each method that is not linear CG: how many pairs (d_0, d_1), (d_1, d_2)... are conjugate.
NOT_LINEAR_CG = {"stcg": "all", "ttrmil": 1, "tmrmil": 1, "ntpa": 0}
LINEAR_CG = [name for name in METHODS if name not in NOT_LINEAR_CG]

DIAGONAL = Quadratic(
    tuple(tuple(Fraction(a * (i == j)) for j in range(4)) for i, a in enumerate((1, 2, 5, 11))),
    (Fraction(1),) * 4,
)


class Run:
    """Up to n exact steps from x0."""

    def __init__(self, rule, quadratic):
        self.rows = [rational(row) for row in quadratic.matrix]
        x = rational(quadratic.x0)
        g = self.times(x)
        self.directions, memory = [-g], None
        for k in range(len(x)):
            d = self.directions[-1]
            alpha = -(g @ d) / (d @ self.times(d))
            assert alpha > 0
            x_old, g_old, x = x, g, x + alpha * d
            g = self.times(x)
            if g @ g == 0 or k == len(x) - 1:
                break
            values = {"f_old": x_old @ g_old / 2, "f": x @ g / 2}
            found = rule(RationalStep(g_old, g, d, alpha, memory=memory, **values))
            self.directions.append(found.d)
            memory = found.memory
        self.residual = g @ g

    def times(self, v):
        return Vector(row @ v for row in self.rows)

    def conjugate(self, pairs):
        return [u @ self.times(v) == 0 for u, v in pairs]

    @property
    def neighbours(self):
        return self.conjugate(itertools.pairwise(self.directions))

    @property
    def all_pairs(self):
        return self.conjugate(itertools.combinations(self.directions, 2))


@pytest.mark.parametrize("name", LINEAR_CG)
@given(quadratics(max_scale=1e50))
def test_all_directions_are_conjugate_and_n_steps_suffice(name, quadratic):
    run = Run(formula(name), quadratic)
    assert all(run.all_pairs)
    assert run.residual == 0


@pytest.mark.parametrize("rule", [formula("stcg"), formula("ttscal", omega=2)])
@given(quadratics(4))
def test_neighbouring_directions_are_conjugate(rule, quadratic):
    assert all(Run(rule, quadratic).neighbours)


@pytest.mark.parametrize("name", ["ttrmil", "tmrmil"])
@given(quadratics(3))
def test_the_first_two_directions_are_conjugate(name, quadratic):
    assert all(Run(formula(name), quadratic).neighbours[:1])


@pytest.mark.parametrize("name", NOT_LINEAR_CG)
def test_the_others_do_not_terminate(name):
    run = Run(formula(name), DIAGONAL)
    count = 3 if NOT_LINEAR_CG[name] == "all" else NOT_LINEAR_CG[name]
    assert run.neighbours == [True] * count + [False] * (3 - count)
    assert not all(run.all_pairs)
    assert run.residual > 0


def test_ttscal_terminates_only_at_omega_one():
    assert Run(formula("ttscal", omega=2), DIAGONAL).residual > 0


@pytest.mark.parametrize("name", [name for name in METHODS if name != "ntpa"])
def test_a_planted_fault_breaks_it(name):
    slightly_larger_beta = planted(name, lambda step, d: d + step.d / 1000)
    run = Run(slightly_larger_beta, DIAGONAL)
    assert not run.neighbours[0]
    assert run.residual > 0
