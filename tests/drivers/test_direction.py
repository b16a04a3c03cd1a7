"""`direction` on both sides: values worked by hand, rank tests, rules and bad input."""

import math
from fractions import Fraction

import numpy as np
import pytest
from sides import both_sides, q

from tercet import InputError, Memory, UndefinedDirection, fast, reference
from tercet.spec import METHODS, RuleError

STEP = [2, 0, 1], [1, 0, 0], [-3, 1, 0], 1  # y = (-1, 0, -1), y.s = 3, g.s = -3, g.y = -1


@both_sides
@pytest.mark.parametrize(
    ("method", "options", "expected"),
    [
        ("nttcg", {}, [-4, 2 / 3, -1]),
        ("ttscal", {}, [-153 / 40, 73 / 60, 33 / 40]),
        ("stcg", {}, [1 / 4, -1 / 2, -1 / 4]),
        ("tmls-dl", {"t": 1}, [-1, (1 - 2 / math.sqrt(5)) / 6 + 1, 0]),
        ("hs", {}, [0, -1 / 3, 0]),
        ("hz", {"theta": 1}, [-2, 1 / 3, 0]),
    ],
)
def test_values_worked_by_hand(side, method, options, expected):
    found = side.module.direction(method, *STEP, **options).d
    assert list(map(float, found)) == pytest.approx(expected, abs=1e-15)


@both_sides
def test_branch_and_coefficients_carry_the_papers_names(side):
    found = side.module.direction("STCG", *STEP)
    assert (found.branch, float(found.a), float(found.b)) == ("case-2", -0.5, 0.25)
    assert not hasattr(found, "beta")


@pytest.mark.parametrize(("digits", "branch"), [(20, "case-1"), (50, "case-2")])
def test_stcgs_rank_test_follows_the_precision(digits, branch):
    step = [2, 1, "1e-30"], [1, 0, 0], [-3, 1, 0], 1
    assert reference.direction("stcg", *step, digits=digits).branch == branch


@pytest.mark.parametrize(
    ("height", "branch"), [(0, "case-1"), (1e-17, "case-1"), (1e-12, "case-2")]
)
def test_the_fast_rank_test_resolves_what_float64_can(height, branch):
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(40, 3)))[0]
    vectors = [turn @ v for v in ([2, 1, height], [1, 0, 0], [-3, 1, 0])]
    assert fast.direction("stcg", *vectors, 1).branch == branch


@both_sides
@pytest.mark.parametrize(
    ("method", "step", "cause"),
    [
        ("ttscal", ([1, 2], [1, 2], [-1, 0], 1), "denominator"),
        ("hs", ([1, 2], [1, 3], [-1, 0], 1), "denominator"),
        ("stcg", ([1, 2, 3], [1, 0, 0], [-2, 0, 0], 1), "parallel"),
    ],
)
def test_an_undefined_direction_says_why(side, method, step, cause):
    with pytest.raises(UndefinedDirection, match=cause):
        side.module.direction(method, *step)


@both_sides
def test_nttcg_covers_w_equal_to_zero(side):
    found = side.module.direction("nttcg", [1, 2], [1, 2], [-1, 0], 1)
    assert (found.branch, list(found.d)) == ("w=0", [-1, -2])


@both_sides
@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (("ttscall", *STEP), {}, "unknown method 'ttscall'; did you mean ttscal"),
        (("nls", *STEP), {}, "unavailable"),
        (("ttscal", *STEP), {"omega": 0.5}, "omega must be greater than 1/2"),
        (("ttscal", *STEP), {"omega": math.nan}, "omega must be a finite"),
        (("tmls-dl", *STEP), {"t": -1}, "t must be at least 0"),
        (("hs", *STEP), {"t": 1}, "parameter 't' for hs"),
        (("hs", [1, 2], [1], [1, 2], 1), {}, r"g has shape \(1,\)"),
        (("hs", [[1, 2]], [1, 2], [1, 2], 1), {}, r"g_old .* shape \(1, 2\)"),
        (("hs", [], [], [], 1), {}, "non-empty"),
        (("hs", [1, 2], [1, math.inf], [1, 2], 1), {}, r"g\[1\] must be a finite"),
        (("hs", *STEP[:3], 0), {}, "alpha must be positive"),
        (("hs", *STEP[:3], math.nan), {}, "alpha must be a finite"),
        (("hs", *STEP[:3], "1e99999999"), {}, "exponent"),
        (("ahybridm", *STEP), {"f": 1}, "both f_old and f"),
        (("beale", *STEP), {"memory": ([1], [2])}, "must be a Memory"),
        (("beale", *STEP), {"memory": Memory([1], [2])}, "memory.s has shape"),
    ],
)
def test_bad_input_names_its_cause(side, arguments, options, cause):
    with pytest.raises(InputError, match=cause):
        side.module.direction(*arguments, **options)


@pytest.mark.parametrize("scale", [1e200, 1e-200])
def test_the_fast_path_refuses_what_float64_cannot_square(scale):
    with pytest.raises(InputError, match="range of float64"):
        fast.direction("hs", [2 * scale, 0], [scale, scale], [-1, 1], 1)


@pytest.mark.parametrize("method", METHODS)
def test_the_callers_arrays_are_left_alone(method):
    vectors = [np.array(v, dtype=float) for v in STEP[:3]]
    fast.direction(method, *vectors, 1)
    assert [list(v) for v in vectors] == list(STEP[:3])


def write_rule(folder, body):
    path = folder / "rule.py"
    path.write_text(f"def rule(step):\n    g, y, d = step.g, step.y, step.d\n    {body}\n")
    return path


@both_sides
def test_a_rule_file_runs_like_the_method_that_it_spells(side, tmp_path):
    path = write_rule(tmp_path, "d *= (g @ y) / step.norm(step.g_old) ** 2; d -= g; return d")
    for method in (path, str(path)):
        found = side.module.direction(method, *STEP).d
        assert list(map(float, found)) == pytest.approx([-0.4, -0.2, 0])
    result = side.minimize(q, [10, 1], method=path)
    assert (result.success, result.nit) == (True, 2)


@both_sides
@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return -g + beta * d", "line 3: NameError"),
        ("return step.p", "line 3: AttributeError"),
        ("return g @ y", "line 3: rule.* must return the new direction"),
        ("pass", "line 3: .* returned None"),
    ],
)
def test_a_faulty_rule_is_reported_with_its_line(side, tmp_path, body, cause):
    with pytest.raises(RuleError, match=cause):
        side.minimize(q, [10, 1], method=write_rule(tmp_path, body))


@both_sides
def test_a_rule_that_divides_by_zero_is_undefined(side, tmp_path):
    path = write_rule(tmp_path, "return -g + min(1, (g @ g) / (y @ y)) * d")
    with pytest.raises(UndefinedDirection):
        side.module.direction(path, [1, 2], [1, 2], [-1, 0], Fraction(1, 3))
