"""Sets the direction that was expected beside the one that was found."""

from dataclasses import replace
from decimal import Decimal

from ..bound.machine import ONE, ZERO, root
from ..bound.span import Mix, Stored, entries, inner, length, plus
from .fit import Fit
from .frames import REMEMBERED, Frame
from .judge import Stuck
from .report import Deviation, listed, short


def deviation_of(stuck: Stuck) -> Deviation:
    frame, fit = stuck.frame, stuck.nearest.fit if stuck.nearest else stuck.frame.steepest
    assert fit and frame.move.found
    basis = _basis(frame, fit) if stuck.nearest else None
    if not basis:
        return compare(frame, fit)
    expected, found = _project(fit.expected, basis), _project({frame.move.found: ONE}, basis)
    scale, g = None, frame.move.row.g
    # A step is best compared with a direction at the same weight on g, if it has one to speak of.
    if frame.rays and expected.get(g, ZERO) * found.get(g, ZERO) > 0:
        usable = abs(found[g]) * g.norm > frame.move.found.norm / 1000
        scale = expected[g] / found[g] if usable else None
    scale = scale or _same_length(frame, fit)
    weights = {}
    for vector in basis:
        role, unit, known = frame.role(vector), ONE, stuck.state.scale
        if role == "d" and frame.rays:  # the stored vector is s
            role, unit = ("d", sum(known, ZERO) / 2) if known else ("s", ONE)
        weights[role] = expected[vector] / unit, scale * found[vector] / unit
    # Where the formula's vectors are dependent, weights on fewer of them would only mislead.
    plain = REMEMBERED not in weights and set(fit.expected) <= set(basis)
    return replace(compare(frame, fit, scale), weights=weights if plain else {})


def compare(frame: Frame, fit: Fit, scale: Decimal | None = None) -> Deviation:
    assert frame.move.found
    size = fit.norm or frame.move.found.norm or ONE
    found = {frame.move.found: scale or _same_length(frame, fit)}
    error = length(plus(fit.expected, -ONE, found)) / size
    vectors = tuple(entries(fit.expected)), tuple(entries(found))
    return Deviation(frame.k, "direction", *vectors, error, fit.tolerance / size)


def _same_length(frame: Frame, fit: Fit) -> Decimal:
    assert frame.move.found
    return fit.norm / frame.move.found.norm if frame.rays and fit.norm else ONE


def _basis(frame: Frame, fit: Fit) -> list[Stored] | None:
    """Independent vectors of the step that make up the direction found; None if none do.

    They are the formula's own, with d and y if need be. At d_1, y depends on g and d.
    """
    found = frame.move.found
    assert frame.last and frame.last.found and found
    least = root(max(frame.machine.unit, found.error / (found.norm or ONE)))
    slack = 10 * fit.tolerance / (fit.norm or ONE) * found.norm + 10 * found.error
    own = [frame.move.row.g, frame.last.found, *fit.expected]
    for vectors in (own, [*own, *frame.y.parts[0].mix]):
        basis = list(_axes(vectors, least))
        mix = _project({found: ONE}, basis)
        noise = sum((abs(weight) * vector.error for vector, weight in mix.items()), ZERO)
        if length(plus(mix, -ONE, {found: ONE})) <= slack + 10 * noise:
            return basis
    return None


def _axes(vectors: list[Stored], least: Decimal = ZERO) -> dict[Stored, Mix]:
    """Gram-Schmidt. It passes over a vector within the angle `least` of those before it."""
    axes: dict[Stored, Mix] = {}
    for vector in dict.fromkeys(vectors):
        axis = {vector: ONE}
        for other in axes.values():
            axis = plus(axis, -inner(axis, other) / inner(other, other), other)
        if length(axis) > least * vector.norm:
            axes[vector] = axis
    return axes


def _project(mix: Mix, basis: list[Stored]) -> Mix:
    total: Mix = {}
    for axis in _axes(basis).values():
        total = plus(total, inner(mix, axis) / inner(axis, axis), axis)
    return total


def describe(stuck: Stuck, deviation: Deviation) -> str:
    """What can be said of a deviation when no simple slip accounts for it."""
    frame, k = stuck.frame, deviation.k
    assert stuck.nearest and frame.move.found
    if stuck.is_restart:
        return f"d_{k} is -g, a restart that nothing calls for."
    if _basis(frame, stuck.nearest.fit) is None:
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
