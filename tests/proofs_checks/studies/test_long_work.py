"""Real worker processes: failures, kills, resuming, and Dask."""

import json
import os
import signal
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import pytest

from tercet import InputError, TercetError
from tercet.proofs_checks.studies import study
from tercet.proofs_checks.studies.planning import plan
from tercet.proofs_checks.studies.results import read
from tercet.proofs_checks.studies.worker import Worker

FUNCTIONS = """
import os, subprocess, sys, time
x0 = [1.0, 2.0, 3.0]

def bowl(x):
    return x @ (x * [1, 2, 5]), 2 * x * [1, 2, 5]

def noisy(x):
    print("chatter")
    assert os.environ["OPENBLAS_NUM_THREADS"] == os.environ["MKL_NUM_THREADS"] == "1"
    return bowl(x)

def raises(x):
    raise KeyError("<b>oops</b>")

def dies(x):
    os._exit(7)

def sleeps(x):
    time.sleep(600)

def dozes(x):
    time.sleep(0.01)
    return bowl(x)

def spins(x):
    until = time.process_time() + 0.02
    while time.process_time() < until:
        pass
    return x @ x + 1 / (1 + abs(x[0] - 0.3)), x + 1

def gated(x):
    if os.path.exists("closed"):
        helper = subprocess.Popen(["sleep", "600"])
        with open("pids.part", "w") as file:
            file.write(f"{os.getpid()} {helper.pid}")
        os.replace("pids.part", "pids")
        time.sleep(600)
    return bowl(x)
"""
COUNTS = ("problem", "n", "method", "search", "status", "iterations", "evaluations", "f")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(FUNCTIONS)


def counts(finished):
    return [[run[name] for name in COUNTS] for run in finished.runs]


def one_run_each(*functions, **choices):
    names = [f"mine.py:{name}" for name in functions]
    return study("andrei", methods="cg-descent", only=True, problems=names, jobs=1, **choices)


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def alive(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout
    return bool(state.strip()) and not state.strip().startswith("Z")


def test_failures_are_recorded_and_the_study_goes_on(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    raises, dies, noisy, dozes = one_run_each("raises", "dies", "noisy", "dozes").runs
    assert raises["status"] == "error"
    assert raises["message"] == "mine.py, line 14: KeyError: '<b>oops</b>'"
    assert (dies["status"], dies["message"]) == ("crashed", "the worker exited with status 7")
    assert noisy["status"] == dozes["status"] == "converged"
    assert dozes["time"] < 0.005 * dozes["evaluations"]  # CPU time, so the sleep is not in it


def test_time_limits():
    sleeps, spins = one_run_each("sleeps", "spins", timeout=0.05).runs
    assert sleeps["status"] == spins["status"] == "time-limit"
    assert "no answer" in sleeps["message"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_a_study_stopped_half_way_resumes_to_the_same_counts(how):
    names = ["mgh/beale", "mine.py:gated", "mgh/rosenbrock"]
    arguments = [word for name in names for word in ("--problem", name)]
    Path("closed").touch()
    process = subprocess.Popen(
        [sys.executable, "-m", "tercet", "study", "guo-wan", "--out=a", "--jobs=1", *arguments],
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    journal = Path("a/runs.jsonl")
    try:
        wait_for(lambda: Path("pids").exists() and journal.read_text().count("\n") == 12)
        with pytest.raises(InputError, match="another study is running in a"):
            study("guo-wan", out="a", problems=names)
        process.send_signal(getattr(signal, how))
        assert process.wait(60) == {"SIGKILL": -9, "SIGINT": 130}[how]
    finally:
        process.kill()
    wait_for(lambda: not any(map(alive, Path("pids").read_text().split())))

    assert len(read(journal).runs) == 11
    if how == "SIGINT":
        return

    Path("closed").unlink()
    before = journal.read_bytes()
    journal.write_bytes(before + b'{"problem":"mine.py:gated","n":3,"meth')
    resumed = study("guo-wan", out="a", problems=names, jobs=1)
    assert resumed.resumed == 11
    assert journal.read_bytes().startswith(before)
    assert journal.read_text().count("\n") == 1 + len(read(journal).runs) == 34
    assert counts(resumed) == counts(study("guo-wan", out="b", problems=names, jobs=2))


def test_other_settings_are_refused_and_nothing_is_lost():
    first = one_run_each("bowl", out="a")
    before = Path("a/runs.jsonl").read_bytes()
    assert one_run_each("bowl", out="a").runs == first.runs  # the time too: nothing ran again
    with pytest.raises(InputError, match=r"other settings \(timeout: 300.0 there, 5.0 here\)"):
        one_run_each("bowl", out="a", timeout=5)
    with pytest.raises(InputError, match=r"other settings \(problems\)"):
        one_run_each("noisy", out="a")
    with pytest.raises(InputError, match="a study of its own"):
        study("andrei", out="a", stored=True)
    Path("mine.py").write_text(FUNCTIONS.replace("5]", "6]"))
    with pytest.raises(InputError, match="contents of your files"):
        one_run_each("bowl", out="a")
    assert Path("a/runs.jsonl").read_bytes() == before


def test_an_edit_during_the_study_stops_it():
    Path("mine.py").write_text(
        FUNCTIONS + "def edits(x):\n    open('mine.py', 'a').write('#')\n    return bowl(x)\n"
    )
    with pytest.raises(InputError, match=r"mine\.py changed during the study"):
        one_run_each("edits", out="a")
    assert not read(Path("a/runs.jsonl")).runs


def test_a_worker_with_other_versions_is_refused():
    design = plan("andrei", named_problems=["mgh/beale"])
    worker = Worker(os.getcwd(), design.versions | {"numpy": "0.1"})
    with pytest.raises(TercetError, match=r"a worker has numpy .*, but the study has 0\.1"):
        worker.run(design.tasks()[0])


def test_dask_gives_the_counts_of_a_local_run():
    distributed = pytest.importorskip("distributed")
    choices = {"problems": ["mgh/rosenbrock", "mine.py:bowl", "mgh/beale"]}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, processes=False, protocol="tcp://", host="127.0.0.1",
        dashboard_address=None, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:  # fmt: skip
        remote = study("guo-wan", out="a", scheduler=cluster.scheduler_address, **choices)
        crash = study(
            "andrei", methods="cg-descent", only=True, problems="mine.py:dies",
            scheduler=cluster.scheduler_address,
        )  # fmt: skip
    assert counts(remote) == counts(study("guo-wan", out="b", jobs=1, **choices))
    assert Counter(run["status"] for run in remote.runs) == {"converged": 33}
    assert [run["status"] for run in crash.runs] == ["crashed"]


def test_without_dask_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"tercet\[dask\]"):
        study("guo-wan", quick=True, scheduler="tcp://127.0.0.1:0")


VERSION_1 = Path(__file__).with_name("version-1.jsonl")


def test_a_version_1_file_is_read():
    results = read(VERSION_1)
    assert [run.key for run in results.ordered()] == [task.key for task in results.design.tasks()]
    assert {run.status for run in results.ordered()} == {"converged"}


@pytest.mark.parametrize(
    ("line", "change", "message"),
    [
        (0, {"version": 2}, "has format version 2, and this tercet reads up to 1"),
        (0, {"format": "other"}, "does not hold the results of a tercet study"),
        (1, {"iterations": "many"}, "line 2: not the record of a run"),
        (2, {"surprise": 1}, "line 3: not the record of a run"),
    ],
)
def test_a_newer_or_damaged_file_is_refused(line, change, message):
    records = [json.loads(text) for text in VERSION_1.read_text().splitlines()]
    records[line] |= change
    Path("runs.jsonl").write_text("".join(json.dumps(record) + "\n" for record in records))
    with pytest.raises(InputError, match=message):
        study("andrei", out=".", quick=True)
