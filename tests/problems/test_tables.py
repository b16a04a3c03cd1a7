"""The papers' test sets, and the command that shows them and the catalogue."""

import json
from pathlib import Path

import pytest

from tercet import problems
from tercet.problems.tables import ANDREI_FUNCTIONS, GUO_WAN, LOTFI_HOSSEINI, TABLES


@pytest.mark.parametrize(
    ("paper", "last", "missing"),
    [
        ("guo-wan", 28, {28}),
        ("lotfi-hosseini", 90, set()),
        ("chen-yang", 20, {14, 15, 16, 17}),
        ("andrei", len(ANDREI_FUNCTIONS), set(range(103, 107))),
    ],
)
def test_every_row_is_a_problem_or_has_a_reason(paper, last, missing):
    rows = TABLES[paper]
    assert {row.number for row in rows} == set(range(1, last + 1))
    assert {row.number for row in rows if row.problem is None} == missing
    for row in rows:
        if row.problem is None:
            assert row.reason in problems.unavailable().values()
        else:
            assert problems.get(row.problem, row.n).name == row.problem


@pytest.mark.parametrize(
    ("table", "number", "problem", "n"),
    [
        (LOTFI_HOSSEINI, 12, "cutest/degtrid", 110),
        (LOTFI_HOSSEINI, 35, "cutest/dixmaanl", 1500),
        (LOTFI_HOSSEINI, 53, "cutest/fletcbv2", 1000),
        (LOTFI_HOSSEINI, 78, "cutest/nonscomp", 5000),
        (GUO_WAN, 14, "andrei/quadratic-qf1", 10000),
        (GUO_WAN, 21, "andrei/dixmaanc", 10000),
        (GUO_WAN, 26, "andrei/sinquad", 9000),
    ],
)
def test_row_numbers(table, number, problem, n):
    assert (table[number - 1].problem, table[number - 1].n) == (problem, n)


def test_lotfi_hosseini_sizes_are_those_checked_against_s2mpj():
    sizes = json.loads(Path(__file__).with_name("s2mpj.json").read_text())["paper_sizes"]
    checked = {(f"cutest/{case['name'].lower()}", case["n"]) for case in sizes}
    unchecked = {row.problem for row in LOTFI_HOSSEINI if (row.problem, row.n) not in checked}
    assert unchecked == {"cutest/bdexp", "cutest/dqdrtic", "cutest/nlmsurf"}


def test_listing(cli):
    run = cli("problems")
    assert run.status == 0
    assert all(name in run.out for name in [*problems.names(), *problems.unavailable()])
    listed = cli("problems", "--json").json
    assert [p["name"] for p in listed["problems"]] == problems.names()
    assert {p["name"]: p["reason"] for p in listed["unavailable"]} == problems.unavailable()


def test_filter_and_description(cli):
    found = cli("problems", "RAYDAN", "--n", 4, "--json").json["problems"]
    assert [(p["name"], p["minimum"]) for p in found] == [
        ("andrei/raydan-1", 1),
        ("andrei/raydan-2", 4),
    ]
    assert "f = 24.2," in cli("problems", "rosenbrock").out
    both = cli("problems", "sinquad").out
    assert "cutest/sinquad," in both and "andrei/sinquad," in both
    assert "is unavailable" in cli("problems", "allgower").out


@pytest.mark.parametrize("paper", TABLES)
def test_a_papers_rows(cli, paper):
    assert len(cli("problems", "--paper", paper, "--json").json["rows"]) == len(TABLES[paper])
    out = cli("problems", "--paper", paper).out
    assert all((row.problem or row.label) in out for row in TABLES[paper])


@pytest.mark.parametrize("arguments", [[], ["nlmsurf"], ["dixmaani"], ["--paper", "chen-yang"]])
def test_output_fits_80_columns(cli, arguments):
    assert max(map(len, cli("problems", *arguments).out.splitlines())) <= 80


@pytest.mark.parametrize(
    "arguments",
    [["nosuch"], ["--n", 4], ["woods", "--n", 5], ["woods", "--n", 0], ["--paper", "nobody"]],
)
def test_bad_arguments(cli, arguments):
    run = cli("problems", *arguments)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
