"""The strategies reach what they promise, so that a property which passes has been tried."""

import contextlib
import dis
import sys
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from exact_steps import draw, exact_step, formula, outcome, sample

from tercet import fast
from tercet.reference import directions
from tercet.spec import METHODS, InputError, UndefinedDirection
from tercet.testing import DEGENERATE_SHAPES, quadratics, steps


def cosine(u, v):
    u, v = u / np.abs(u).max(), v / np.abs(v).max()
    return u @ v / np.sqrt((u @ u) * (v @ v))


def count(test):
    return sum(bool(test(state)) for state in sample())


def one_for_each_branch(name):
    """Tracing is slow, so the fast path picks the steps."""
    picked = {}
    for state in (state.seen_by(METHODS[name]) for state in sample()[:100]):
        try:
            picked[fast.direction(name, *state, **state.extras).branch] = state
        except UndefinedDirection:
            picked[None, len(state.g)] = state
    return picked.values()


def test_every_line_of_every_formula_runs():
    """So every branch is reached, in methods that are added later too."""
    modules = {
        sys.modules[getattr(directions, m.function_name).__module__] for m in METHODS.values()
    }
    files = {module.__file__ for module in modules}
    codes = [f.__code__ for m in modules for f in vars(m).values() if hasattr(f, "__code__")]
    missed = {
        (code.co_name, line)
        for code in codes
        for _, line in dis.findlinestarts(code)
        if code.co_filename in files and line and line > code.co_firstlineno
    }

    def trace(frame, event, _):
        missed.discard((frame.f_code.co_name, frame.f_lineno))
        return trace if frame.f_code.co_filename in files else None

    still = draw(steps(shapes="no-change"), 1)
    jobs = [(formula(name), state) for name in METHODS for state in one_for_each_branch(name)]
    jobs += [(formula("hz", floor="0.4"), sample()[0])]
    jobs += [(formula(name), state) for name in ("nttcg", "ttscal", "ahybridm") for state in still]
    jobs = [(rule, exact_step(state)) for rule, state in jobs]
    earlier = sys.gettrace()
    sys.settrace(trace)
    try:
        for rule, step in jobs:
            with contextlib.suppress(UndefinedDirection):
                rule(step)
    finally:
        sys.settrace(earlier)
    # The return after TTSCAL's fall-back cannot be reached: the line before it is 0/0.
    assert [name for name, _ in missed] == ["ttscal"]


@pytest.mark.parametrize(
    ("name", "branches"),
    [
        ("nttcg", {"s.y", "s.ybar"}),
        ("stcg", {"case-1", "case-2", None}),
        ("hz+", {"main", "floor"}),
        ("ahybridm", {"hs", "dy", "mix"}),
    ],
)
def test_choices_within_one_line_go_every_way(name, branches):
    found = [outcome(formula(name), exact_step(s.seen_by(METHODS[name]))) for s in sample()]
    taken = Counter(direction and direction.branch for direction in found)
    assert taken.keys() == branches
    assert min(taken.values()) >= 10


def test_every_step_goes_downhill_with_positive_curvature():
    for step in map(exact_step, sample()):
        assert step.g_old @ step.d < 0 < step.y @ step.s
        assert step.memory is None or step.memory.s @ step.memory.y > 0


def test_steps_are_exact_short_and_long():
    slopes = [(step.g @ step.d) / -(step.g_old @ step.d) for step in map(exact_step, sample())]
    assert sum(r == 0 for r in slopes) >= 5
    assert sum(0 < abs(r) < 1e-6 for r in slopes) >= 5
    assert sum(r < -0.1 for r in slopes) >= 20
    assert sum(0.1 < r < 1 for r in slopes) >= 10
    assert sum(r > 1 for r in slopes) >= 20


def test_vectors_are_nearly_dependent():
    def least_singular_value(*vectors):
        if len(vectors[0]) < len(vectors):
            return 0
        return np.linalg.svd([v / np.abs(v).max() for v in vectors], compute_uv=False)[-1]

    assert count(lambda s: 1e-15 < least_singular_value(s.g, s.d, s.g_old) < 1e-6) >= 10
    assert count(lambda s: 1e-15 < least_singular_value(s.g, s.d) < 1e-6) >= 3
    assert count(lambda s: 1e-15 < least_singular_value(s.g - s.g_old, s.d) < 1e-6) >= 3
    assert count(lambda s: cosine(s.g - s.g_old, s.d) < 1e-6) >= 3
    assert count(lambda s: np.abs(s.g - s.g_old).max() < 1e-6 * np.abs(s.g).max()) >= 3


@pytest.mark.parametrize("size", [lambda s: s.g_old, lambda s: s.alpha * s.d], ids=["g", "s"])
def test_scales_run_from_1e_minus_50_to_1e50(size):
    decades = np.log10([np.abs(size(state)).max() for state in sample()])
    assert decades.min() <= -49.5 and decades.max() >= 50
    assert np.histogram(decades, bins=5, range=(-50, 50))[0].min() >= 1


def test_options_narrow_the_steps():
    for state in draw(steps("beale", n=7, shapes="exact", max_scale=1), 10):
        assert len(state.g) == 7 and state.f is None
        assert exact_step(state).g @ exact_step(state).d == 0
        assert np.abs(state.g_old).max() < 20
    for state in draw(steps(shapes=DEGENERATE_SHAPES), 15):
        assert not (state.is_regular() and state.g.any())


def test_quadratics_are_convex_and_the_same_in_both_arithmetics():
    for quadratic in draw(quadratics(), 10):
        matrix = np.array(quadratic.matrix, dtype=float)
        assert (matrix == matrix.T).all() and np.linalg.eigvalsh(matrix).min() > 0.99
        f, g = quadratic.fg(quadratic.x0)
        f_rough, g_rough = quadratic.fg(np.array(quadratic.x0, dtype=float))
        assert isinstance(f, Fraction) and f == f_rough and list(g) == g_rough.tolist()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"shapes": ["exakt"]}, "did you mean exact"),
        ({"n": 0}, "n must be"),
        ({"n": 1, "shapes": "exact"}, "n >= 2"),
        ({"max_scale": 1e200}, "max_scale"),
        ({"method": "nope"}, "unknown method"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        steps(**options)
