"""Names, sizes, start points, users' files and bad input."""

import pickle
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from mpmath import mp, mpc, mpf

from tercet import problems
from tercet.spec.errors import InputError


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("CUTEst/TRIDIA", "cutest/tridia"),
        ("tridia", "cutest/tridia"),
        ("Raydan 1", "andrei/raydan-1"),
        ("andrei/raydan_1", "andrei/raydan-1"),
        ("raydan1", "andrei/raydan-1"),
        ("rosenbrock", "mgh/rosenbrock"),
        ("andrei/rosenbrock", "andrei/extended-rosenbrock"),
        ("Extended White & Holst", "andrei/extended-white-holst"),
        ("white-holst", "andrei/extended-white-holst"),
        ("Freudenstein and Roth", "mgh/freudenstein-roth"),
        ("powell", "andrei/extended-powell"),
        ("qf1", "andrei/quadratic-qf1"),
        ("andrei/qf1", "andrei/quadratic-qf1"),
        ("dixmaani1", "cutest/dixmaani"),
        ("wood", "cutest/woods"),
    ],
)
def test_spellings(spelling, name):
    assert problems.get(spelling).name == name


def test_every_name_finds_itself_and_is_described():
    for name in problems.names():
        p = problems.get(name.upper())
        assert p.name == name and p.n in p.sizes and p.formula and p.source
        assert "None" not in p.formula


def test_a_bare_name_takes_the_variant_that_has_the_size():
    assert problems.get("dixmaanc", 9999).name == "cutest/dixmaanc"
    assert problems.get("dixmaanc", 10000).name == "andrei/dixmaanc"


@pytest.mark.parametrize(
    ("name", "n", "message"),
    [
        ("sinquad", None, "different functions: use cutest/sinquad or andrei/sinquad"),
        ("eg2", None, "different start points: use cutest/eg2 or andrei/eg2"),
        ("fletcbv", None, "fletcbv2 or cutest/fletcbv3 or cutest/fletchbv"),
        ("sq2", None, "andrei/scaled-quadratic-sq2 is unavailable: Guo and Wan"),
        ("Allgower", 50, "unavailable"),
        ("rosenbrok", None, "did you mean mgh/rosenbrock"),
        ("cutest/raydan-1", None, "did you mean andrei/raydan-1"),
        ("", None, "unknown problem"),
        (3, None, "must be a string"),
        ("powellsg", 10, r"n = 4, 8, 12, \.\.\. \(got n = 10\); the nearest valid size is 8"),
        ("beale", 10, "needs n = 2 .* andrei/extended-beale has"),
        ("tridia", 0, "between 1 and"),
        ("tridia", 10**12, "between 1 and"),
        ("tridia", 2.5, "must be an integer"),
        ("tridia", True, "must be an integer"),
    ],
)
def test_refusals(name, n, message):
    with pytest.raises(InputError, match=message):
        problems.get(name, n)


def test_nearest_size():
    for sizes in {problems.get(name).sizes for name in problems.names()}:
        valid = [n for n in range(200) if n in sizes]
        for n in range(-2, 150):
            assert sizes.nearest(n) == min(valid, key=lambda size: abs(size - n))
    near = [
        problems.get(k).sizes.nearest(1001) for k in ("lminsurf", "spmsrtls", "dixmaana", "beale")
    ]
    assert near == [1024, 1000, 1002, 2]


def test_start_points():
    patterns = {
        "extended-beale": [1, 0.8, 1, 0.8],
        "diagonal-1": [0.25] * 4,
        "diagonal-2": [1, 1 / 2, 1 / 3, 1 / 4],
        "cragglvy": [1, 2, 2, 2],
        "andrei/curly20": [0.0002] * 4,
        "indef": [0.2, 0.4, 0.6, 0.8],
        "cube": [-1.2, 1, -1.2],
    }
    for name, expected in patterns.items():
        p = problems.get(name, len(expected))
        p.x0[:] = 7
        assert p.x0.tolist() == expected


def test_input_types():
    p = problems.get("rosenbrock")
    for x in [2, 1], (2.0, 1), np.float32([2, 1]), np.array([2.0, 1], dtype=object):
        f, g = p.fg(x)
        assert type(f) is float and f == 901 and g.dtype == np.float64
    with mp.workdps(40):
        for x in [mpf(1) / 3, 1], [Fraction(1, 3), np.float64(1)], mp.matrix([mpf(1) / 3, 1]):
            assert abs(p.fg(x)[0] - mpf(6436) / 81) < 1e-37


@pytest.mark.parametrize(
    "x", [[1], [[1, 2]], 1.0, None, [1, [2]], ["1", "2"], [1j, 2], [mpc(1, 1), 2], [None, 1]]
)
def test_bad_points(x):
    with pytest.raises(InputError, match="mgh/rosenbrock: x "):
        problems.get("rosenbrock").fg(x)


def test_fixed_variables_are_held():
    p = problems.get("lminsurf", 16)
    fixed, free = list(p.fixed), [5, 6, 9, 10]
    with mp.workdps(40):
        for start in p.x0, p.start():
            moved = start.copy()
            moved[fixed] = moved[fixed] * 3
            (f, g), (plain_f, plain_g) = p.fg_fixed(moved), p.fg(start)
            assert f == plain_f != p.fg(moved)[0]
            assert (g[free] == plain_g[free]).all() and not g[fixed].any() and plain_g[fixed].all()


def test_pickling():
    p = problems.load("tridia", x0="0.1, 1/3, 2")
    copy = pickle.loads(pickle.dumps(p))
    assert (copy.name, copy.x0.tolist()) == (p.name, [0.1, 1 / 3, 2])


def test_float64_does_not_import_mpmath():
    code = """
import sys
from tercet import problems
from tercet.problems import tables
for name in problems.names():
    p = problems.get(name)
    p.fg_fixed(list(p.x0)), p.minimum
assert "mpmath" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)


USER = """
x0 = ["0.1", 2]
def fg(x):
    return x @ x, 2 * x
def alone(x):
    return x @ x
def short(x):
    return x @ x, [1]
"""


@pytest.fixture
def user(tmp_path):
    path = tmp_path / "a:b.py"
    path.write_text(USER)
    return path


def test_a_users_function(user):
    p = problems.load(f"{user}:fg")
    assert (p.n, p.provenance, p.minimum, p.fg(p.x0)[1].tolist()) == (2, "user", None, [0.2, 4])
    with mp.workdps(50):
        assert abs(p.fg(p.start())[0] - mpf("4.01")) < 1e-48
    assert problems.load(f"{user}:fg", x0=np.ones(3)).n == 3
    assert problems.load(f"{user}:fg", n=3, x0="2").x0.tolist() == [2, 2, 2]
    user.write_text(USER + "def x0(n):\n    return range(n)\n")
    assert problems.load(f"{user}:fg", n=3).x0.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("suffix", "options", "message"),
    [
        ("", {}, "name the function too"),
        (":nope", {}, "no function 'nope'; it has fg, alone, short"),
        (":alone", {}, r"must return the pair \(f, g\)"),
        (":short", {}, r"shape \(1,\), expected \(2,\)"),
        (":fg", {"n": 3}, "x0 has 2 entries but n = 3"),
        (":fg", {"x0": "1, x"}, r"x0\[1\] is 'x'"),
        (":fg", {"x0": "1/0"}, r"x0\[0\]"),
        (":fg", {"x0": np.array([1, np.nan])}, r"x0\[1\] is nan"),
        (":fg", {"x0": [[1, 2]]}, "flat"),
        (":fg", {"x0": ""}, "non-empty"),
        (".missing.py:fg", {}, "cannot read"),
    ],
)
def test_bad_user_input(user, suffix, options, message):
    with pytest.raises(InputError, match=message):
        p = problems.load(f"{user}{suffix}", **options)
        p.fg(p.x0)


def test_a_file_without_a_start_point(user):
    user.write_text(USER.replace("x0 =", "y0 ="))
    with pytest.raises(InputError, match="no start point"):
        problems.load(f"{user}:fg")
