"""Each simplified formula of the fast path is proved equal to the printed one.

Both codes run on the same symbols, down every branch, with symbolic parameters. They must agree
on the direction, the branch, each coefficient, the pair kept, and on where there is no value.
"""

import inspect
import sys

import pytest

from tercet.fast import directions as short
from tercet.fast.step import Remembered
from tercet.proofs_checks.prover import prove
from tercet.reference import directions as printed
from tercet.spec import METHODS


class Products:
    """What the fast path measures of a step, here taken from symbolic vectors."""

    def __init__(self, step):
        self.step, self.alpha, self.n = step, step.alpha, step.n
        self.vectors = {"g": step.g, "y": step.y, "d": step.d, "p": step.g_old}
        self.f_change = None if step.f is None else step.f - step.f_old
        self.age = 0
        if step.memory is not None:
            self.vectors |= {"u": step.memory.s, "v": step.memory.y}
            self.age = step.memory.age

    def __getattr__(self, name):
        first, second = name
        return self.vectors[first] @ self.vectors[second]

    def remembered(self):
        return Remembered(*(getattr(self, name) for name in Remembered._fields))

    def rank(self):
        return 1 if self.step.parallel() else 2 if self.step.coplanar() else 3


@pytest.fixture(autouse=True)
def symbolic_roots(monkeypatch):
    for name, module in list(sys.modules.items()):
        if name.startswith(short.__name__) and hasattr(module, "sqrt"):
            monkeypatch.setattr(module, "sqrt", lambda x: x.sqrt())


def value_of(formula, *arguments):
    try:
        return formula(*arguments)
    except ZeroDivisionError:
        return None


def agree(method, step, slow, fast):
    if slow is None or fast is None:
        return slow is fast
    if slow.branch != fast.branch or slow.coefficients.keys() != fast.coefficients.keys():
        return False
    vectors = [step.g, step.d, step.y, *([step.memory.s, step.memory.y] if step.memory else [])]
    weights = [fast.g, fast.d, fast.y, *fast.on_memory]
    gap = slow.d
    for weight, vector in zip(weights, vectors, strict=False):
        gap = gap - weight * vector
    return (
        all(gap @ vector == 0 for vector in vectors)
        and all(weight == 0 for weight in weights[len(vectors) :])
        and all(value == fast.coefficients[name] for name, value in slow.coefficients.items())
        and fast.keep == (method.memory and slow.memory.s is step.s)
    )


def equivalence(method, count, situation, fast=None):
    """The proof for the method's first `count` parameters, over their whole ranges."""
    slow, parameters = getattr(printed, method.function_name), method.parameters[:count]
    fast = fast or getattr(short, method.function_name)

    def assume(step, a, b):
        pairs = zip(parameters, (a, b), strict=False)
        in_range = all(x >= p.least if p.closed else x > p.least for p, x in pairs)
        return in_range and (step.memory is None or step.memory.age > 0)

    def claim(step, a, b):
        values = (a, b)[:count]
        return agree(
            method, step, value_of(slow, step, *values), value_of(fast, Products(step), *values)
        )

    return prove(claim, assume, symbols="a b", total=True, **dict.fromkeys(situation, True))


def variants():
    for method in METHODS.values():
        required = sum(parameter.default is not None for parameter in method.parameters)
        for count in range(required, len(method.parameters) + 1):
            for situation in [(), *[("memory",)] * method.memory, *[("values",)] * method.uses_f]:
                name = "-".join([method.name, str(count), *situation])
                yield pytest.param(method, count, situation, id=name)


@pytest.mark.parametrize(("method", "count", "situation"), list(variants()))
def test_the_short_form_is_the_printed_form(method, count, situation):
    proof = equivalence(method, count, situation)
    assert proof, proof.reason


def with_fault(function, old, new):
    source = inspect.getsource(function)
    assert old in source, "the formula has changed, so the fault needs planting anew"
    scope = dict(function.__globals__)
    exec(source.replace(old, new, 1), scope)
    return scope[function.__name__]


@pytest.mark.parametrize(
    ("name", "situation", "old", "new"),
    [
        ("ttscal", (), "(omega - 1)", "(1 - omega)"),  # invisible at the default omega = 1
        ("ttscal", (), "a=on_d / alpha", "a=on_d"),  # only a reported coefficient
        ("nttcg", (), "abs(d_y_bar(step))", "d_y_bar(step)"),  # only in a rare branch
        ("nttcg", (), "step.yd > w", "step.yd >= w"),  # only on a border
        ("stcg", (), "step.yd == 0", "False"),  # only where the printed form has no value
        ("hz+", (), "min(", "max("),
        ("beale", ("memory",), "kept.vg", "kept.ug"),
        ("nazareth", ("memory",), "(gamma, 0), keep=True", "(gamma, 0)"),
        ("conmin", ("memory",), "step.age < step.n", "step.age <= step.n"),
        ("ahybridm", ("values",), "2 * step.f_change", "step.f_change"),
    ],
)
def test_a_planted_fault_is_caught(name, situation, old, new, monkeypatch):
    monkeypatch.setattr("tercet.proofs_checks.prover.contradict._ROUNDS", ((2, 0),))
    method = METHODS[name]
    count, sound = len(method.parameters), getattr(short, method.function_name)
    assert equivalence(method, count, situation, with_fault(sound, old, old))
    proof = equivalence(method, count, situation, with_fault(sound, old, new))
    assert not proof
    assert "fail" in proof.reason
