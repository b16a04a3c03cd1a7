"""Runs the reference's formulas in exact fractions, and draws a shared sample of steps."""

import functools
import math
from fractions import Fraction

from hypothesis import Phase, given, seed, settings

from tercet.reference.formula import apply
from tercet.reference.step import Step
from tercet.reference.vector import Vector
from tercet.spec import METHODS, Direction, Memory, Method, UndefinedDirection
from tercet.testing import SHAPES, steps


class RationalStep(Step):
    """Exact but for square roots, which are rounded down to 200 bits.

    No identity tested here depends on a root's last bits, so each still holds with equality.
    """

    def sqrt(self, value):
        top, bottom = value.numerator, value.denominator
        return Fraction(math.isqrt(top * bottom << 400), bottom << 200)


def rational(values):
    return Vector(map(Fraction, values))


def exact_step(state):
    kept = state.memory
    return RationalStep(
        rational(state.g_old),
        rational(state.g),
        rational(state.d),
        Fraction(state.alpha),
        memory=kept and Memory(rational(kept.s), rational(kept.y), kept.age),
        f_old=None if state.f is None else Fraction(state.f_old),
        f=None if state.f is None else Fraction(state.f),
    )


def by_hand(g_old, g, d, memory=None, fall=None):
    """A witness with alpha = 1, checked to have g_old.d < 0 and y.s > 0."""
    step = RationalStep(
        *map(rational, (g_old, g, d)),
        Fraction(1),
        memory=memory and Memory(*map(rational, memory)),
        f_old=fall and Fraction(fall),
        f=fall and Fraction(0),
    )
    assert step.g_old @ step.d < 0 < step.y @ step.s
    return step


def formula(name, **parameters):
    """The method as a function of one exact step."""
    return lambda step: apply(METHODS[name], step, METHODS[name].bind(parameters))


def planted(name, fault):
    """The method with `fault(step, d)` in place of its direction d."""

    def faulty(step):
        found = formula(name)(step)
        return Direction(fault(step, found.d), found.branch, found.memory, **found.coefficients)

    return faulty


def outcome(rule, step):
    """The rule's direction. Only stcg may have none at a regular step, where g is parallel to s."""
    try:
        return rule(step)
    except UndefinedDirection as error:
        assert "parallel" in str(error) and step.parallel()
        return None


# Asks the strategies for every extra, so that one sample serves all methods.
READS_EVERYTHING = Method("all", "", "", "andrei", memory=True, uses_f=True)


def draw(strategy, count, start=0):
    """The same `count` examples on every run."""
    found = []

    @seed(start)
    @settings(max_examples=count, database=None, phases=[Phase.generate])
    @given(strategy)
    def collect(example):
        found.append(example)

    collect()
    return found


@functools.cache
def sample():
    """Twenty steps of each shape in turn, so that none is left out by chance."""
    drawn = [draw(steps(READS_EVERYTHING, shapes=shape), 20, i) for i, shape in enumerate(SHAPES)]
    return [state for row in zip(*drawn, strict=True) for state in row]
