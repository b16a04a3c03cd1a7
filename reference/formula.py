"""Applies a method's formula to one step."""

from collections.abc import Mapping
from typing import Any

from mpmath import mp

from ..spec import records
from ..spec.errors import InputError, UndefinedDirection
from ..spec.hooks import read_vectors
from ..spec.methods import Method
from ..spec.rules import MethodLike, call_rule, resolve_method
from . import directions
from .precision import to_mpf, to_vector, working
from .step import Direction, RoundedStep, Step
from .vector import T


def apply(method: Method, step: Step[T], parameters: Mapping[str, T]) -> Direction[T]:
    """The direction in the step's own arithmetic; `parameters` are scalars of that type."""
    if method.rule is not None:
        kind = type(step.g)
        return Direction(
            call_rule(method.rule, step, lambda d: isinstance(d, kind) and len(d) == step.n)
        )
    try:
        found: Direction[T] = getattr(directions, method.function_name)(step, **parameters)
    except UndefinedDirection:
        raise
    except ZeroDivisionError:
        raise UndefinedDirection(f"a denominator of {method.name} is zero") from None
    return found


def direction(
    method: MethodLike,
    g_old: Any,
    g: Any,
    d: Any,
    alpha: Any,
    *,
    digits: int = 50,
    memory: records.Memory[Any] | None = None,
    f_old: Any = None,
    f: Any = None,
    **parameters: Any,
) -> records.Direction[Any]:
    """The next direction by `method`, exactly as printed, as a numpy array of mpf in `.d`.

    Numbers may be int, float, str, Fraction or mpf: "0.1" is one tenth, and 0.1 the float.
    This is the formula alone, with no restart. It raises UndefinedDirection where the formula
    has no value. A method with memory takes the `.memory` of its last direction, and ahybridm
    the values `f_old` and `f`.
    """
    chosen = resolve_method(method)
    values = chosen.bind(parameters)
    with working(digits):
        step = _read_step(g_old, g, d, alpha, memory, f_old, f)
        found = apply(chosen, step, {name: to_mpf(value) for name, value in values.items()})
        kept = found.memory
        return records.Direction(
            found.d.array(),
            found.branch,
            None if kept is None else records.Memory(kept.s.array(), kept.y.array(), kept.age),
            **{name: mp.mpf(value) for name, value in found.coefficients.items()},
        )


def _read_step(
    g_old: Any, g: Any, d: Any, alpha: Any, memory: Any, f_old: Any, f: Any
) -> RoundedStep:
    vectors = read_vectors(to_vector, g_old, g, d, memory, f_old, f)
    length = to_mpf(alpha, "alpha")
    if length <= 0:
        raise InputError(f"alpha must be positive, not {alpha}")
    return RoundedStep(
        vectors[0],
        vectors[1],
        vectors[2],
        length,
        memory=memory and records.Memory(vectors[3], vectors[4], memory.age),
        f_old=None if f is None else to_mpf(f_old, "f_old"),
        f=None if f is None else to_mpf(f, "f"),
    )
