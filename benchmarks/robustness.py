"""Which of the whole collection each solver solves at n about 1000, in 10,000 iterations.

python benchmarks/robustness.py
"""

from concurrent.futures import ProcessPoolExecutor

from solvers import SOLVERS, solved

from tercet import problems

NAMES = ("tercet", "scipy-cg", "cg-descent-0")
DENSE = ("cutest/mancino", "mgh/chebyquad")  # O(n^2) an evaluation, so they run at n = 100


def solvers_of(name: str) -> set[str]:
    n = 100 if name in DENSE else problems.get(name).sizes.nearest(1000)
    problem = problems.get(name, n=n)
    fg = problem.fg_fixed
    return {solver for solver in NAMES if solved(fg, SOLVERS[solver](fg, problem.x0)[0])}


def main() -> None:
    with ProcessPoolExecutor() as pool:
        results = dict(zip(problems.names(), pool.map(solvers_of, problems.names()), strict=True))
    for solver in NAMES:
        count = sum(solver in found for found in results.values())
        ahead = [
            name for name, found in results.items() if solver in found and "tercet" not in found
        ]
        print(f"{solver:13} solves {count} of {len(results)}")
        if solver != "tercet":
            print(f"{'':13} of which tercet misses: {', '.join(ahead) or 'none'}")
    print("solved by none:", ", ".join(name for name, found in results.items() if not found))


if __name__ == "__main__":
    main()
