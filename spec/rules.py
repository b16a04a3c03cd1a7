"""A user's own formula, from a function or a rule file, as a method."""

import os
from collections.abc import Callable
from typing import Any, TypeAlias

from .errors import InputError, RuleError, UndefinedDirection
from .files import load_module, locate
from .methods import Method, find_method
from .records import Direction

MethodLike: TypeAlias = str | os.PathLike[str] | Method | Callable[..., Any]


def resolve_method(method: MethodLike) -> Method:
    """The method for a built-in name, a path to a rule file, or a function `rule(step)`."""
    if isinstance(method, Method):
        return method
    if isinstance(method, str) and not method.lower().endswith(".py"):
        return find_method(method)
    if isinstance(method, str | os.PathLike):
        name = os.fspath(method)
        rule = getattr(load_module(name), "rule", None)
        if not callable(rule):
            raise RuleError(f"{name} does not define a function rule(step)")
    elif callable(method):
        name, rule = getattr(method, "__name__", "rule"), method
    else:
        raise InputError(f"method must be a name, a rule file or a function, not {method!r}")
    return Method(name, "A user's rule", name, "guo-wan", "user", uses_g_old=True, rule=rule)


def call_rule(rule: Callable[..., Any], step: Any, is_vector: Callable[[Any], bool]) -> Any:
    """The vector that `rule(step)` returns. A fault in the rule is reported with its line."""
    code = getattr(rule, "__code__", None)
    try:
        value = rule(step)
    except ZeroDivisionError as error:
        raise UndefinedDirection("the rule divides by zero") from error
    except Exception as error:
        raise RuleError(locate(error, code.co_filename if code else repr(rule))) from error
    vector = value.d if isinstance(value, Direction) else value
    if is_vector(vector):
        return vector
    where = f"{code.co_filename}, line {_return_line(rule, step)}" if code else repr(rule)
    got = "None" if vector is None else f"a value of type {type(vector).__name__}"
    raise RuleError(f"{where}: rule(step) must return the new direction, a vector like step.g, "
                    f"but returned {got}")  # fmt: skip


def _return_line(rule: Callable[..., Any], step: Any) -> int:
    """Run the rule once more, to see at which line it returns."""
    import sys

    line: int = rule.__code__.co_firstlineno

    def watch(frame: Any, event: str, _: Any) -> None:
        nonlocal line
        if event == "return" and frame.f_code is rule.__code__:
            line = frame.f_lineno

    if sys.getprofile() is None:  # leave a running profiler alone
        sys.setprofile(watch)
        try:
            rule(step)
        finally:
            sys.setprofile(None)
    return line
