"""The reference works at the precision asked for, reads numbers exactly, and leaves no trace."""

from fractions import Fraction

import mpmath
import pytest
from sides import q, rosenbrock

from tercet import InputError, UndefinedDirection, reference
from tercet.spec.numbers import exact

STEP = [2, 0, 1], [1, 0, 0], [-3, 1, 0]


def test_the_callers_precision_is_restored_also_after_an_exception():
    with mpmath.workprec(77):
        reference.direction("ttscal", *STEP, 1, digits=200)
        reference.minimize(q, [10, 1], digits=30)
        with pytest.raises(UndefinedDirection):
            reference.direction("hs", [1], [1], [1], 1)
        with pytest.raises(KeyError):
            reference.minimize(lambda x: {}[0], [1])
        assert mpmath.mp.prec == 77


def test_the_objective_gets_mpf_at_the_working_precision():
    seen = set()

    def fg(x):
        seen.add((mpmath.mp.dps, type(x[0]), x.dtype.kind))
        return q(x)

    reference.minimize(fg, [10, 1], digits=73)
    assert seen == {(73, mpmath.mpf, "O")}


def test_a_papers_constant_is_exact():
    beta = reference.direction("dl", *STEP, 1, digits=60).beta  # (-1 + 3 t)/3
    assert abs(exact(beta, "beta") - Fraction(-7, 30)) < 1e-60


@pytest.mark.parametrize("alpha", ["0.1", Fraction(1, 10), 0.1, mpmath.mpf(0.1), 10**40 + 1])
def test_each_kind_of_number_is_read_exactly(alpha):
    beta = reference.direction("dl", *STEP, alpha, t=1, digits=60).beta
    assert abs(exact(beta, "beta") / (exact(alpha, "alpha") - Fraction(1, 3)) - 1) < 1e-59


def test_a_run_repeats_digit_for_digit():
    first, second = (reference.minimize(rosenbrock, ["-1.2", 1], maxiter=9) for _ in range(2))
    assert list(first.x) == list(second.x)


@pytest.mark.parametrize("digits", [0, -5, 2.5, "many", None])
def test_digits_must_be_a_sensible_count(digits):
    with pytest.raises(InputError, match="digits must be"):
        reference.minimize(q, [10, 1], digits=digits)
