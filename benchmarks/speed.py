"""Whole-solve time of `tercet.minimize` at its defaults, beside SciPy and CG_DESCENT.

python benchmarks/speed.py [--sizes 1000 10000 1000000] [--shift 0.1] [--rows]
"""

import argparse
import multiprocessing
import resource
import sys
import time
from dataclasses import dataclass
from statistics import geometric_mean, median
from typing import Any

from solvers import SOLVERS, Objective, Solver, solved

from tercet import problems
from tercet.problems.tables import GUO_WAN

# The functions of Guo-Wan's Table 2: a list that we did not choose.
PROBLEMS = list(dict.fromkeys(row.problem for row in GUO_WAN if row.problem))
# Above LARGE variables, only those whose iteration count does not grow with n.
LARGE = 100_000
FEW_ITERATIONS = (
    "extended-rosenbrock extended-white-holst extended-himmelblau extended-powell extended-bd1 "
    "extended-maratos extended-cliff extended-qp1 extended-tridiagonal-2 nondia dqdrtic dixmaanc "
    "liarwhd"
)
TIME_LIMIT = 30  # seconds; a run that needs more counts as unsolved


@dataclass
class Measure:
    seconds: float
    evaluations: int
    overhead: float  # seconds outside the objective, per iteration
    share: float  # of the time that is spent in the objective


def instrumented(solver: Solver, fg: Objective, x0: Any) -> Measure | None:
    """One run with a clock on the objective; None if it does not solve the problem."""
    calls, inside, start = 0, 0.0, time.perf_counter()

    def timed(x: Any) -> tuple[float, Any]:
        nonlocal calls, inside
        before = time.perf_counter()
        if before - start > TIME_LIMIT:
            raise TimeoutError
        value = fg(x)
        calls, inside = calls + 1, inside + time.perf_counter() - before
        return value

    try:
        x, iterations = solver(timed, x0)
    except TimeoutError:
        return None
    seconds = time.perf_counter() - start
    if not solved(fg, x):
        return None
    return Measure(seconds, calls, (seconds - inside) / max(iterations, 1), inside / seconds)


def measure(fg: Objective, x0: Any) -> dict[str, Measure]:
    """The solvers take turns, for 3 to 25 rounds in all, and each keeps its best time."""
    runs = {name: instrumented(solver, fg, x0) for name, solver in SOLVERS.items()}
    found = {name: run for name, run in runs.items() if run}
    rounds = int(min(24, max(2, 1 / (sum(run.seconds for run in found.values()) or 1))))
    for _ in range(rounds):
        for name, run in found.items():
            start = time.perf_counter()
            SOLVERS[name](fg, x0)
            run.seconds = min(run.seconds, time.perf_counter() - start)
    return found


def peak_growth(name: str, n: int) -> float:
    """By how many vectors a solve lifts this process's peak memory above one evaluation's."""
    problem = problems.get("andrei/extended-rosenbrock", n=n)
    x0 = problem.x0
    problem.fg(x0)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    SOLVERS[name](problem.fg, x0)
    unit = 1 if sys.platform == "darwin" else 1024
    return (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) * unit / (8 * n)


def summarise(n: int, results: list[dict[str, Measure]]) -> None:
    print(f"\nn = {n}, {len(results)} problems. Ratios are tercet over rival, where both solve;")
    print("'in f' is the share of tercet's time on those problems that the objective takes.")
    print("solver         solves  both   time  1/time  evals  in f  overhead")
    for name in SOLVERS:
        own = [found[name] for found in results if name in found]
        pairs = [(f["tercet"], f[name]) for f in results if "tercet" in f and name in f]
        if pairs:
            ratio = geometric_mean(ours.seconds / theirs.seconds for ours, theirs in pairs)
            calls = geometric_mean(ours.evaluations / theirs.evaluations for ours, theirs in pairs)
            share = geometric_mean(ours.share for ours, _ in pairs)
            overhead = median(run.overhead for run in own) * 1e6
            print(
                f"{name:14}{len(own):7}{len(pairs):6}{ratio:7.2f}{1 / ratio:8.2f}{calls:7.2f}"
                f"{share:6.0%}{overhead:10.0f} us per iteration"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[1000, 10_000, 1_000_000])
    parser.add_argument("--shift", type=float, default=0, help="add this to every start point")
    parser.add_argument("--rows", action="store_true", help="print each problem's ms/evaluations")
    options = parser.parse_args()
    # First, because a child process inherits its parent's peak.
    size = max(*options.sizes, 1_000_000)
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        peaks = {name: pool.apply(peak_growth, (name, size)) for name in SOLVERS}
    for n in options.sizes:
        results = []
        for name in PROBLEMS if n <= LARGE else [f"andrei/{p}" for p in FEW_ITERATIONS.split()]:
            problem = problems.get(name, n=problems.get(name).sizes.nearest(n))
            results.append(found := measure(problem.fg, problem.x0 + options.shift))
            if options.rows:
                runs = (found.get(solver) for solver in SOLVERS)
                cells = (
                    f"{r.seconds * 1e3:9.2f}/{r.evaluations:<5}" if r else f"{'-':^15}"
                    for r in runs
                )
                print(f"{name[7:]:24}", *cells, flush=True)
        summarise(n, results)
    print(f"\nPeak memory on extended Rosenbrock, in vectors of length {size}:")
    print(", ".join(f"{name} {vectors:.1f}" for name, vectors in peaks.items()))


if __name__ == "__main__":
    main()
