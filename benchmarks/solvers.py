"""tercet and its rivals behind one signature: same objective, same test, same budget.

Import this before numpy: it pins BLAS to one thread, since CG_DESCENT has only one.
"""

import os
import warnings
from collections.abc import Callable
from typing import Any

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")
warnings.simplefilter("ignore")  # the rivals warn of each overflow and failed search

import numpy as np
import pycgdescent
import scipy.optimize

import tercet

GTOL = 1e-6
MAXITER = 10_000

Objective = Callable[[Any], tuple[float, Any]]
Solver = Callable[[Objective, Any], tuple[Any, int]]  # returns the final x and the iterations


def ours(fg: Objective, x0: Any) -> tuple[Any, int]:
    result = tercet.minimize(fg, x0)
    return result.x, result.nit


def scipy_solver(method: str, **options: float) -> Solver:
    def solve(fg: Objective, x0: Any) -> tuple[Any, int]:
        settings = {"gtol": GTOL, "maxiter": MAXITER, **options}
        result = scipy.optimize.minimize(fg, x0, jac=True, method=method, options=settings)
        return result.x, result.nit

    return solve


def cg_descent(**options: int) -> Solver:
    """CG_DESCENT asks for f alone, g alone or both; each request is one call of `fg`."""
    settings = pycgdescent.OptimizeOptions(maxit=MAXITER, **options)

    def solve(fg: Objective, x0: Any) -> tuple[Any, int]:
        def both(g: Any, x: Any) -> float:
            f, g[:] = fg(x)
            return f

        def gradient(g: Any, x: Any) -> None:
            g[:] = fg(x)[1]

        result = pycgdescent.minimize(
            lambda x: fg(x)[0], x0.copy(), jac=gradient, funjac=both, tol=GTOL, options=settings
        )
        return result.x, result.nit

    return solve


SOLVERS: dict[str, Solver] = {
    "tercet": ours,
    "scipy-cg": scipy_solver("CG"),
    "cg-descent-0": cg_descent(memory=0),
    "cg-descent": cg_descent(),
    "l-bfgs-b": scipy_solver("L-BFGS-B", ftol=0, maxfun=100 * MAXITER),
}


def solved(fg: Objective, x: Any) -> bool:
    """The gradient test at the point returned, whatever the solver says of it."""
    f, g = fg(np.asarray(x))
    return bool(np.isfinite(f) and np.abs(g).max() <= GTOL)
