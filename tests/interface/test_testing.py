"""`tercet.testing`, used as the author of another implementation would use it."""

import numpy as np
import pytest
from scipy import optimize

import tercet
from tercet import fast
from tercet.testing import Recorder, assert_direction_matches


def ttscal(g_old, g, d, alpha, epsilon=0):
    s, y = alpha * d, g - g_old
    eta = 2 * (y @ y) ** 2 / (y @ s + epsilon)
    theta = g @ y + (g @ y) * (y @ y) / (y @ s) - (g @ s) * (s @ y) / (s @ s)
    a = (eta * (y @ g - s @ g) - (y @ y) * (theta - y @ g)) / (y @ y) ** 2
    b = ((y @ s) * (theta - y @ g) - (y @ y) * (y @ g - s @ g)) / (y @ y) ** 2
    return -g + a * s + b * y


def hz(g_old, g, d, alpha):
    """In place, on lists, and with theta = 1."""
    y = [float(a - b) for a, b in zip(g, g_old, strict=True)]
    dy = float(d @ y)
    if dy <= 0:
        raise ValueError("no curvature")
    d *= (g @ y) / dy - np.dot(y, y) / dy * (g @ d) / dy
    d -= g
    return list(d)


def test_sound_functions_pass():
    assert_direction_matches(ttscal, "ttscal")
    assert_direction_matches(hz, "hz", theta=1, examples=20)
    assert_direction_matches(hz, "hz", theta=1, precision="float32")


def test_a_function_may_restart_where_the_algorithm_does():
    def with_powell(g_old, g, d, alpha):
        return -g if abs(g @ g_old) > 0.2 * (g @ g) else ttscal(g_old, g, d, alpha)

    assert_direction_matches(with_powell, "ttscal", examples=20)
    with pytest.raises(AssertionError):
        assert_direction_matches(with_powell, "threecg")


def test_the_message_shows_the_step_and_what_was_computed_instead():
    with pytest.raises(AssertionError, match="The answers are those of hz:theta=1") as caught:
        assert_direction_matches(hz, "hz")
    assert all(word in str(caught.value) for word in ("g_old", "alpha", "expected", "found"))


def test_an_epsilon_in_a_denominator_is_caught():
    with pytest.raises(AssertionError, match="flagged scaled"):
        assert_direction_matches(lambda *step: ttscal(*step, epsilon=1e-30), "ttscal")


def test_hypothesis_finds_what_the_vectors_lack():
    def unrolled(g_old, g, d, alpha):
        new = ttscal(g_old, g, d, alpha)
        return np.append(new[:-1], 0) if len(g) == 8 else new

    assert_direction_matches(unrolled, "ttscal", examples=0)
    with pytest.raises(AssertionError, match="right on the test vectors, but wrong on"):
        assert_direction_matches(unrolled, "ttscal")


def test_memory_goes_to_a_function_that_takes_it():
    def beale(g_old, g, d, alpha, memory):
        return fast.direction("beale", g_old, g, d, alpha, memory=memory)

    def forgetful(g_old, g, d, alpha, memory=None):
        return beale(g_old, g, d, alpha, None)

    assert_direction_matches(beale, "beale", examples=20)
    with pytest.raises(AssertionError, match="those of hs"):
        assert_direction_matches(forgetful, "beale")
    with pytest.warns(UserWarning, match="only in part"):
        assert_direction_matches(lambda *step: forgetful(*step), "beale", examples=20)


@pytest.mark.parametrize(
    ("function", "error", "said"),
    [
        (lambda *step: None, AssertionError, "undefined"),
        (lambda *step: 1 / 0, AssertionError, "ZeroDivisionError"),
        (lambda *step: ttscal(*step)[1:], AssertionError, "3 entries, but n = 4"),
        (lambda *step: (ttscal(*step), 0.5), tercet.InputError, "direction alone"),
        (lambda *step: step[9], IndexError, "raised on State"),
        ("ttscal", tercet.InputError, "expected a function"),
    ],
)
def test_a_broken_function_never_passes(function, error, said):
    with pytest.raises(error, match=said):
        assert_direction_matches(function, "ttscal")


X0 = [-1.2, 1, 0.5, -0.3, 0.8]


def record(wrap):
    recorder = Recorder(optimize.rosen, X0, jac=optimize.rosen_der)
    options = {"jac": optimize.rosen_der, "method": "CG", "options": {"maxiter": 25}}
    result = optimize.minimize(optimize.rosen, X0, callback=wrap(recorder), **options)
    assert len(recorder.trace) == result.nit + 1
    return recorder


@pytest.mark.parametrize(
    "wrap",
    [
        lambda recorder: recorder,
        lambda recorder: lambda intermediate_result: recorder(intermediate_result),
        lambda recorder: (
            lambda intermediate_result: recorder(intermediate_result=intermediate_result)
        ),
    ],
    ids=["xk", "result", "result-by-name"],
)
def test_a_recorded_run_of_scipy_conforms(wrap):
    assert tercet.check(record(wrap), method="prp+").verdict == "conforms"


def test_a_saved_recording_is_judged_by_the_command(cli, tmp_path):
    record(lambda recorder: recorder).save(tmp_path / "run.csv")
    assert cli("check", tmp_path / "run.csv", "--method", "prp+").status == 0
    assert cli("check", tmp_path / "run.csv", "--method", "fr").status == 1


def test_the_recorder_keeps_copies_and_skips_repeats():
    x, buffer = np.array([1.0, 2.0]), np.zeros(2)

    def fg(x, weight):
        buffer[:] = weight * x
        return weight * x @ x / 2, buffer

    recorder = Recorder(fg, x, args=(3,))
    recorder(x)
    x += 1
    recorder(x)
    assert [row["g"].tolist() for row in recorder] == [[3, 6], [6, 9]]
    with pytest.raises(tercet.InputError, match="3 variables"):
        recorder([1, 2, 3])
