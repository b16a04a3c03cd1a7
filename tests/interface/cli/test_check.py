import io
import sys
from pathlib import Path

EXAMPLES = Path(__file__).parents[3] / "examples"
RIGHT, WRONG = EXAMPLES / "scipy-cg.csv", EXAMPLES / "optimistix-hs.csv"


def test_each_verdict_has_its_status_and_its_json(cli):
    for arguments, status, verdict, k in (
        ([RIGHT, "--method", "prp+"], 0, "conforms", None),
        ([WRONG, "--method", "hs"], 1, "deviates", 1),
        ([RIGHT, "--method", "prp+", "--digits", "2"], 3, "undecided", None),
    ):
        done = cli("check", *arguments, "--json")
        assert (done.status, done.json["verdict"], done.json["first_deviation"]) == (
            status,
            verdict,
            k,
        )
        assert done.json["diagnosis"] and ("prp+" in done.json["matches"]) == (status != 1)


def test_a_deviation_shows_both_values_within_80_columns(cli):
    out = cli("check", WRONG).out
    assert out.startswith("deviates at k = 1\n")
    assert "0.12786396   -0.12786396" in out
    assert max(map(len, out.splitlines())) <= 80
    assert "left side" in cli("check", RIGHT, "--sigma", "0.001", "--strong").out


def test_check_accepts_what_solve_writes(cli, tmp_path):
    path = tmp_path / "run.csv"
    options = ["--method", "dl", "--param", "t=0.25", "--digits", 30, "--trace", path]
    assert cli("solve", "mgh/helical-valley", *options).status == 0
    assert cli("check", path).status == 0
    assert "t = 0.25" in cli("check", path, "--param", "t=1").out


def test_a_trace_can_come_through_a_pipe(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(RIGHT.read_bytes())))
    assert cli("check", "-").status == 0


def test_bad_input_exits_2_with_one_line(cli, tmp_path):
    (tmp_path / "bad.csv").write_text("x1,g1\n1,2\n3,4\x1b[2J\n")
    for arguments in ([tmp_path / "bad.csv"], [RIGHT, "--param", "rho=1"], ["absent.csv"]):
        done = cli("check", *arguments)
        assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
        assert "\x1b" not in done.err
