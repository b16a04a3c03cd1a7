"""Sets the direction that was expected beside the one that was found."""

from decimal import Decimal

from ..bound.machine import ONE, ZERO
from ..bound.span import Mix, Stored, entries, inner, length, plus
from .fit import Fit
from .frames import Frame
from .judge import Stuck
from .report import Deviation, listed, short


def deviation_of(stuck: Stuck) -> Deviation:
    fit = stuck.nearest.fit if stuck.nearest else stuck.frame.steepest
    assert fit
    return compare(stuck.frame, fit, _weights(stuck, fit) if stuck.nearest else {})


def compare(frame: Frame, fit: Fit, weights: dict[str, tuple[Decimal, Decimal]]) -> Deviation:
    found = frame.move.found
    assert found
    size = fit.norm or found.norm or ONE
    scaled = {found: size / found.norm if frame.rays else ONE}
    if frame.rays and weights and (mix := _combination(frame, fit, found)):
        scaled = {found: _ray_scale(frame, fit, mix)}
    error = length(plus(fit.expected, -ONE, scaled)) / size
    return Deviation(
        frame.k, "direction", tuple(entries(fit.expected)), tuple(entries(scaled)), error,
        fit.tolerance / size, weights,
    )  # fmt: skip


def _weights(stuck: Stuck, fit: Fit) -> dict[str, tuple[Decimal, Decimal]]:
    frame, scale = stuck.frame, stuck.state.scale
    assert frame.move.found
    mix = _combination(frame, fit, frame.move.found)
    if not mix:
        return {}
    factor = _ray_scale(frame, fit, mix) if frame.rays else ONE
    weights = {}
    for vector, weight in mix.items():
        role, unit = frame.role(vector), ONE
        if role == "d" and frame.rays:  # the stored vector is s
            role, unit = ("d", sum(scale, ZERO) / 2) if scale else ("s", ONE)
        if " " in role:
            return {}
        weights[role] = fit.expected.get(vector, ZERO) / unit, factor * weight / unit
    return weights


def _ray_scale(frame: Frame, fit: Fit, mix: Mix) -> Decimal:
    """What makes a step a direction: the same weight on g as expected, or else the same length."""
    g, found = frame.move.row.g, frame.move.found
    assert found
    wanted, weight = fit.expected.get(g, ZERO), mix.get(g, ZERO)
    usable = wanted * weight > 0 and abs(weight) * g.norm > found.norm / 1000
    return wanted / weight if usable else fit.norm / found.norm


def _combination(frame: Frame, fit: Fit, found: Stored) -> Mix | None:
    """`found` in terms of the formula's vectors, with d and y if need be. None if it has none."""
    assert frame.last and frame.last.found
    basis = list(dict.fromkeys([*fit.expected, frame.last.found]))
    slack = 10 * fit.tolerance / (fit.norm or ONE) * found.norm + 10 * found.error
    for vectors in (basis, list(dict.fromkeys([*basis, *frame.y.parts[0].mix]))):
        mix = _project(found, vectors, frame.machine.unit.sqrt())
        if mix is None:
            return None if vectors is basis else {}
        noise = sum((abs(weight) * vector.error for vector, weight in mix.items()), ZERO)
        if length(plus(mix, -ONE, {found: ONE})) <= slack + 10 * noise:
            return mix
    return {}


def _project(found: Stored, basis: list[Stored], least: Decimal) -> Mix | None:
    """By Gram-Schmidt. None if the basis is too near to dependent for its weights to mean much."""
    axes: list[Mix] = []
    for vector in basis:
        axis = {vector: ONE}
        for other in axes:
            axis = plus(axis, -inner(axis, other) / inner(other, other), other)
        if length(axis) <= least * vector.norm:
            return None
        axes.append(axis)
    total: Mix = {}
    for axis in axes:
        total = plus(total, inner({found: ONE}, axis) / inner(axis, axis), axis)
    return total


def describe(stuck: Stuck, deviation: Deviation) -> str:
    """What can be said of a deviation when no simple slip accounts for it."""
    frame, k = stuck.frame, deviation.k
    assert stuck.nearest and frame.move.found
    if stuck.is_restart:
        return f"d_{k} is -g, a restart that nothing calls for."
    if _combination(frame, stuck.nearest.fit, frame.move.found) == {}:
        return (
            f"d_{k} is no combination of the vectors of its step: look for a preconditioner, a "
            "projection, a wrong component, or rows that do not belong together."
        )
    wrong = [
        name
        for name, (expected, found) in deviation.weights.items()
        if abs(found - expected) > deviation.error * abs(expected) / 1000
    ]
    if not wrong:
        return f"d_{k} is off by {short(deviation.error, 2)} of its length."
    subject = "weight on {} is" if len(wrong) == 1 else "weights on {} are"
    return f"In d_{k} the {subject.format(listed(wrong))} wrong."
