"""Lets a rule call math.sqrt, np.dot and the like on our scalars and vectors.

This replaces functions of math and numpy, so it is for the audit's own process only.
"""

import contextlib
import functools
import math
import random
import types
from collections.abc import Callable, Iterator
from typing import Any

import mpmath
import numpy as np

from ...reference.vector import Vector
from ..prover.real import Real, Unsupported


def _norm(v: Any, ord: Any = None) -> Any:
    if ord in (None, 2):
        return (v @ v).sqrt()
    if ord in (1, math.inf):
        return sum(map(abs, v)) if ord == 1 else max(map(abs, v))
    raise Unsupported(f"it takes a {ord}-norm")


def _math_isclose(a: Any, b: Any, *, rel_tol: float = 1e-9, abs_tol: float = 0) -> bool:
    return bool(abs(a - b) <= max(rel_tol * max(abs(a), abs(b)), abs_tol))


def _ours(scalar: Any) -> Callable[..., Any]:
    return lambda x: getattr(x, scalar)()


_MEANINGS: list[tuple[Any, str, Callable[..., Any]]] = [
    *((m, f, _ours(f)) for m in (math, mpmath) for f in ("sqrt", "exp", "sin", "cos", "tanh")),
    *((m, "isfinite", lambda x: True) for m in (math, np)),
    *((m, f, lambda x: False) for m in (math, np) for f in ("isnan", "isinf")),
    *((m, "fabs", abs) for m in (math, np, mpmath)),
    *((m, "copysign", lambda x, y: -abs(x) if y < 0 else abs(x)) for m in (math, np)),
    *((m, "hypot", lambda *xs: sum(x * x for x in xs) ** 0.5) for m in (math, np)),
    *((np, f, lambda u, v: u @ v) for f in ("dot", "inner", "vdot")),
    (math, "log", lambda x, base=None: x.log() if base is None else math.log(x) / math.log(base)),
    (math, "pow", pow),
    (math, "isclose", _math_isclose),
    (np, "isclose", lambda a, b, rtol=1e-5, atol=1e-8: abs(a - b) <= atol + rtol * abs(b)),
    (np.linalg, "norm", _norm),
]


def _dispatch(original: Callable[..., Any], ours: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(original)
    def either(*arguments: Any, **options: Any) -> Any:
        mine = any(isinstance(x, Real | Vector) for x in arguments)
        return (ours if mine else original)(*arguments, **options)

    return either


class _LikeFloat(type):
    def __instancecheck__(cls, value: object) -> bool:
        return isinstance(value, float)

    def __call__(cls, value: Any = 0) -> Any:
        return value if isinstance(value, Real) else float(value)


def adapt(rule: Callable[..., Any]) -> None:
    """Replace the functions in their modules, and wherever the rule has imported them by name."""
    replaced = {id(float): _LikeFloat("float", (float,), {})}
    originals = [getattr(module, name) for module, name, _ in _MEANINGS]
    for (module, name, ours), original in zip(_MEANINGS, originals, strict=True):
        replaced[id(original)] = _dispatch(original, ours)  # type: ignore[assignment]
        setattr(module, name, replaced[id(original)])
    for function, names in _functions(rule):
        scope = function.__globals__
        for name in names:
            value = scope.get(name, float if name == "float" else None)
            if id(value) in replaced:
                scope[name] = replaced[id(value)]


def state(rule: Callable[..., Any]) -> str:
    """All that the rule could remember or draw on between calls, as far as we can see it."""
    seen: list[Any] = [random.getstate(), np.random.get_state(), _contents(rule)]
    for function, names in _functions(rule):
        seen += [function.__dict__, function.__defaults__, function.__kwdefaults__]
        seen += map(_contents, _reachable(function, names))
    return repr(seen)


def _contents(value: Any) -> Any:
    if isinstance(value, random.Random):
        return value.getstate()
    if isinstance(value, np.random.Generator):
        return value.bit_generator.state
    if isinstance(value, types.ModuleType | types.FunctionType):
        return None
    return value, getattr(getattr(value, "__self__", value), "__dict__", None)


def _reachable(function: types.FunctionType, names: list[str]) -> list[Any]:
    cells = []
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # a variable that is not yet bound
            cells.append(cell.cell_contents)
    return cells + [function.__globals__[name] for name in names if name in function.__globals__]


def _functions(rule: Any) -> Iterator[tuple[types.FunctionType, list[str]]]:
    """The rule and the user's functions that it calls, each with the names that it uses."""
    waiting, seen = [rule], set()
    while waiting:
        found = waiting.pop()
        found = getattr(found, "func", getattr(found, "__func__", found))  # a partial, a method
        if not isinstance(found, types.FunctionType) or found in seen:
            continue
        seen.add(found)
        library = (found.__module__ or "").partition(".")[0]
        if library not in ("tercet", "numpy", "mpmath", "math", "scipy", "random"):
            names = list(_names(found.__code__))
            waiting += _reachable(found, names)
            yield found, names


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)
