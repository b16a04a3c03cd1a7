"""`tercet debug`."""

import sys
from pathlib import Path

import pytest

EXAMPLE = f"{Path(__file__).parents[3] / 'examples' / 'wrong_gradient.py'}:fg"


@pytest.fixture
def drowned(tmp_path):
    path = tmp_path / "drowned $_$.py"
    path.write_text(
        "import numpy as np\n"
        "def fg(x):\n"
        "    print('evaluating')\n"
        "    w = np.arange(1, len(x) + 1)\n"
        "    return 1e13 + w @ np.cosh(x), w * np.sinh(x)\n"
    )
    return f"{path}:fg"


def test_the_example_names_its_component(cli):
    finished = cli("debug", EXAMPLE)
    assert finished.status == 0
    assert "Cause: a wrong gradient, in component g[2]." in finished.out
    assert cli("debug", EXAMPLE, "--json").json["component"] == 2


def test_a_healthy_run_reads_well_at_80_columns(cli):
    out = cli("debug", "mgh/rosenbrock", "--method", "hz", "--param", "theta=1").out
    assert "Cause: nothing wrong." in out
    assert max(map(len, out.splitlines())) <= 80 and len(out.splitlines()) < 32


def test_json_has_the_steps_and_none_of_the_function_s_printing(cli, drowned):
    report = cli("debug", drowned, "--x0", "1", "--n", "4", "--as-printed", "--json").json
    assert (report["cause"], report["n"], report["digits"]) == ("rounding-in-f", 4, 200)
    assert report["rerun"]["status"] == "converged"
    assert [step["k"] for step in report["steps"]] == list(range(report["float64"]["nit"] + 1))
    assert (
        report["first_decision"]["test"]
        in report["steps"][report["first_decision"]["k"]]["decisions"]
    )


def test_plot(cli, drowned, tmp_path):
    assert cli("debug", drowned, "--x0", "1,2", "--plot", tmp_path / "run.svg").status == 0
    assert "digits lost" in (tmp_path / "run.svg").read_text()


def test_a_missing_matplotlib_names_the_extra(cli, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    finished = cli("debug", "mgh/beale", "--plot", tmp_path / "run.png")
    assert finished.status == 2 and "tercet[plot]" in finished.err


@pytest.mark.parametrize(
    "options",
    [
        ("--plot", "run.txt"),
        ("--plot", "no/such/folder/run.png"),
        ("--param", "digits=3"),
        ("--line-search", "golden"),
        ("--gtol", "-1"),
        ("--seconds", "nan"),
    ],
)
def test_bad_options_exit_2(cli, options):
    finished = cli("debug", "mgh/beale", *options)
    assert (finished.status, finished.out, finished.err.count("\n")) == (2, "", 1)
