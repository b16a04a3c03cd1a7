"""Lotfi-Hosseini, Sections 3 and 4: each inequality of the convergence proofs."""

from functools import partial
from typing import Any

import sympy
from mpmath import mp

from ....reference.directions.classical import beta_mls
from ....reference.step import Step
from ...prover import equal
from ...prover import hypotheses as h
from ..model import Finding, Section, Verdict, require
from ..tools import algebra, exact, trials
from ..tools.algebra import lemma, proved
from ..tools.trials import Move, Run, norm
from .direction import mls_is_bounded

paper = Section("lotfi-hosseini")
claim = partial(paper.claim, methods="tmls-dl")
general = partial(trials.observe, "tmls-dl", convex=False)
convex = partial(trials.observe, "tmls-dl")

_FINITE = (
    "The hypothesis |g_k| >= mu is made in order to reach a contradiction, so we take for mu the "
    "least |g_k| of each finite run."
)


def _t(m: Move) -> Any:
    return m.parameters["t"]


def _c1(m: Move, r: Run) -> Any:
    return (2 * r.Gamma * r.L + _t(m) * r.Gamma / (1 - r.sigma)) / r.least**2


def _c2(m: Move, r: Run) -> Any:
    return _c1(m, r) * r.sigma * r.Gamma**2 / r.least**2


def _third(m: Move) -> Any:
    """The size of the third term's coefficient in (11)."""
    return abs(m.found.beta * (m.g @ m.d)) / m.ng**2


def _omega_of(at: Step[Any], beta: Any, t: Any) -> Any:
    """(28)."""
    g, d = at.g, at.d
    return -g * (1 + beta * (g @ d) / (g @ g)) - d * (t * (g @ at.s) / (d @ at.y))


def _omega(m: Move) -> Any:
    return _omega_of(m.step, m.found.beta, _t(m))


def _omega_bound(m: Move, r: Run) -> Any:
    """The right side of (30)."""
    last = _t(m) * r.Gamma * 2 * r.sigma * r.B / ((1 - r.sigma) * r.least**2)
    return r.Gamma * (1 + 2 * _c2(m, r) * r.B + last)


def _turn(m: Move) -> Any:
    return norm(m.new / m.nnew - m.d / m.nd)


def _c(r: Run) -> Any:
    """The constant of (35), which the test of decrease and uniform convexity give."""
    return r.mu / (2 * (1 - r.rho))


def _growth(m: Move, r: Run) -> Any:
    return 1 + 2 * (2 * r.L / _c(r) + _t(m) / r.mu)


def _least_step(m: Move, r: Run) -> Any:
    """D of (34)."""
    return (1 - r.sigma) / (r.L * _growth(m, r) ** 2)


def _rate(m: Move, r: Run) -> Any:
    """r^2 of (40)."""
    return 1 - 2 * r.rho * _least_step(m, r) * r.mu**2 / r.L


@claim(
    "remark-4.1",
    Verdict.OBSERVED,
    "g is bounded on the level set",
    "If the level set is bounded, then |g(x)| <= M on it for some M.",
    covers="eq-14",
    methods="",
)
def _bounded_gradient() -> Finding:
    return general(
        {"(12)": lambda m, r: (m.nx, r.B), "(14)": lambda m, r: (m.ng, r.Gamma)},
        remark="Boundedness alone would not do: it also takes the continuity of g, which the "
        "paper assumes at (1).",
    )


@claim(
    "lemma-3.1",
    Verdict.OBSERVED,
    "Zoutendijk's condition",
    "Under Assumptions 4.1 and 4.2, with sufficient descent and strong Wolfe steps, "
    "sum (g_k.d_k)^2/|d_k|^2 is finite, and so is sum |g_k|^4/|d_k|^2.",
    covers="eq-15",
)
def _zoutendijk() -> Finding:
    def sums(m: Move, r: Run) -> tuple[Any, ...]:
        return (
            m.total(lambda j: j.np**4 / j.nd**2),
            m.total(lambda j: (j.p @ j.d) ** 2 / j.nd**2),
            r.L * r.f0 / (r.rho * (1 - r.sigma)),
        )

    return general(
        {"(15)": sums},
        remark="Each partial sum is held against L (f_0 - f*)/(delta (1 - sigma)). The lemma is "
        "stated for two-term directions, but its proof does not use their form.",
    )


@claim(
    "eq-18",
    Verdict.PROVED,
    "d.y has a lower bound",
    "After a strong Wolfe step along a direction with (10), d.y >= (1 - sigma) |g_old|^2.",
    methods="",
)
def _curvature() -> Finding:
    return proved(
        lemma(
            "d.y >= (1 - sigma) g_old.g_old",
            lambda at, sigma: at.d @ at.y >= (1 - sigma) * (at.g_old @ at.g_old),
            (algebra.descended_fully, h.strong_wolfe),
            symbols="sigma",
        )
    )


@claim(
    "eq-19",
    Verdict.OBSERVED,
    "first bound on beta",
    "|beta| <= 2 |g| |y|/|g_old|^2 + t |g| |s|/d.y, for the beta of (8).",
)
def _beta_bound() -> Finding:
    def chain(m: Move, r: Run) -> tuple[Any, ...]:
        return abs(m.found.beta), 2 * m.ng * m.ny / m.np**2 + _t(m) * m.ng * m.ns / (m.d @ m.y)

    return general({"(19)": chain})


@claim(
    "lemma-3.2",
    Verdict.OBSERVED,
    "beta is of the order of |s|",
    "Under Assumptions 4.1 and 4.2, if |g_k| >= mu > 0 for all k, then |beta| <= C1 |s| and "
    "|beta| |g.d|/|g|^2 <= C2 |s| for some constants C1 and C2.",
    covers="eq-16 eq-17 eq-20 eq-21 eq-22 eq-23 eq-24",
)
def _lemma_3_2() -> Finding:
    def first(m: Move, r: Run) -> tuple[Any, ...]:
        bound = (2 * m.ng * m.ny + _t(m) * m.ng * m.ns / (1 - r.sigma)) / m.np**2
        return abs(m.found.beta), bound, _c1(m, r) * m.ns

    def second(m: Move, r: Run) -> tuple[Any, ...]:
        factor = _c1(m, r) * m.ns * r.sigma / m.ng**2
        return _third(m), factor * abs(m.p @ m.d), factor * m.np**2, _c2(m, r) * m.ns

    return general({"(20)": first, "(21)-(24)": second}, remark=_FINITE)


@claim(
    "eq-28",
    Verdict.PROVED,
    "splitting the direction",
    "With omega = -(1 + beta g.d/|g|^2) g - t (g.s/d.y) d, the direction (11) is "
    "omega + beta_MLS d, and beta_MLS >= 0, as the step to (29) needs.",
    covers="eq-27",
)
def _split() -> Finding:
    def splits(at: Step[Any], t: Any) -> bool:
        new = exact.direction("tmls-dl", at, t=t)
        return equal(new.d, _omega_of(at, new.beta, t) + at.d * beta_mls(at))

    return proved(lemma("d+ = omega + beta_MLS d", splits, symbols="t"), mls_is_bounded())


@claim(
    "lemma-3.3",
    Verdict.OBSERVED,
    "directions change slowly",
    "Under Assumptions 4.1 and 4.2, if |g_k| >= mu > 0 for all k, then the unit directions u_k "
    "have a finite sum |u_k - u_{k-1}|^2.",
    covers="eq-25 eq-26 eq-29 eq-30 eq-31",
)
def _lemma_3_3() -> Finding:
    def inverse_lengths(m: Move) -> Any:
        return m.total(lambda j: 1 / j.nnew**2)

    def omega(m: Move, r: Run) -> tuple[Any, ...]:
        last = _t(m) * r.sigma * m.ns / (1 - r.sigma)
        return (
            norm(_omega(m)),
            m.ng * (1 + _third(m)) + last,
            r.Gamma * (1 + _c2(m, r) * m.ns) + last * m.np**2 / r.least**2,
            _omega_bound(m, r),
        )

    chains: dict[str, trials.Chain] = {
        "(26)": lambda m, r: (
            inverse_lengths(m),
            m.total(lambda j: j.ng**4 / j.nnew**2) / r.least**4,
        ),
        "(29)": lambda m, r: (_turn(m), 2 * norm(_omega(m)) / m.nnew),
        "(30)": omega,
        "(31)": lambda m, r: (
            m.total(lambda j: _turn(j) ** 2),
            4 * m.total(lambda j: (norm(_omega(j)) / j.nnew) ** 2),
            4 * _omega_bound(m, r) ** 2 * inverse_lengths(m),
        ),
    }
    garbled = (
        "(26), (30) and (31) are partly garbled in the text we worked from; this is our reading."
    )
    return general(chains, remark=f"{_FINITE} {garbled}")


@claim(
    "theorem-3.4",
    Verdict.OBSERVED,
    "global convergence",
    "Under Assumptions 4.1 and 4.2, Algorithm 2.1 reaches g = 0 or has liminf |g_k| = 0.",
)
def _theorem_3_4() -> Finding:
    def length(m: Move, r: Run) -> tuple[Any, ...]:
        c1, c2 = _c1(m, r), _c2(m, r)
        return (
            m.nnew**2,
            (m.ng + _third(m) * m.ng + abs(m.found.beta) * m.nd) ** 2,
            (r.Gamma + r.Gamma * c2 * m.ns + c1 * m.ns * m.nd) ** 2,
            2 * (r.Gamma + 2 * r.Gamma * c2 * r.B) ** 2 + 2 * (c1 * m.ns * m.nd) ** 2,
        )

    return general(
        {"the bound on |d|^2": length},
        remark="The paper refers the rest of the proof to Hager and Zhang; we did not check that.",
    )


@claim(
    "eq-32",
    Verdict.REFUTED,
    "(32), (33) on the whole space",
    "If the Hessian's eigenvalues lie in [m1, m2] on the level set, then for every x in R^n "
    "f(x) - f* <= m2 |x - x*|^2/2 and |g(x)| <= m2 |x - x*|, with like lower bounds.",
    covers="eq-33",
    methods="",
    slip=True,
)
def _outside_the_level_set() -> Finding:
    x = sympy.Symbol("x")
    f = x**2 / 2 + x**4 / 4
    largest = f.diff(x, 2).subs(x, 1)  # f'' = 1 + 3 x^2 is largest at the ends of the level set
    value, slope = f.subs(x, 3), f.diff(x).subs(x, 3)
    require(value > largest * 9 / 2 and slope > largest * 3, "both upper bounds fail at x = 3")
    inside = convex({
        "(32)": lambda m, r: (r.mu * m.nx**2 / 2, m.f, r.L * m.nx**2 / 2),
        "(33)": lambda m, r: (r.mu * m.nx, m.ng, r.L * m.nx),
    })  # fmt: skip
    return Finding(
        Verdict.REFUTED,
        "The bounds on the Hessian are assumed only on the level set, and need not hold beyond it.",
        (
            f"f = x^2/2 + x^4/4, x_0 = 1: the level set is [-1, 1], and m2 = {largest}",
            f"at x = 3: f = {value} > {largest * 9 / 2}, and g = {slope} > {largest * 3}",
        ),
        {"f": "x^2/2 + x^4/4", "x0": exact.strings([1]), "x": exact.strings([3])},
        f"both on the level set, which is all that the proofs use. {inside.evidence}",
    )


@claim(
    "eq-35",
    Verdict.OBSERVED,
    "curvature, and steps not too long",
    "For uniformly convex f there are v, c > 0 with s.y >= v |s|^2 and "
    "-g_k.d_k >= c alpha_k |d_k|^2.",
)
def _eq_35() -> Finding:
    return convex(
        {
            "(35), first": lambda m, r: (r.mu * m.ns**2, m.ys),
            "(35), second": lambda m, r: (_c(r) * m.alpha * m.nd**2, -(m.p @ m.d)),
        },
        remark="The paper gives no values: we take v = m1 and c = m1/(2 (1 - delta)). The second "
        "bound needs the test of decrease (4) as well as convexity.",
    )


@claim(
    "eq-36",
    Verdict.OBSERVED,
    "bounds on beta_MLS",
    "|beta_MLS| <= 2 |g| |y|/|g_old.d|, and for uniformly convex f that is at most "
    "2 L |g|/(c |d|).",
    covers="eq-37",
)
def _eq_36() -> Finding:
    def chain(m: Move, r: Run) -> tuple[Any, ...]:
        top = 2 * m.ng * m.ny
        return top / abs(m.p @ m.d), top / (_c(r) * m.ns * m.nd), 2 * r.L * m.ng / (_c(r) * m.nd)

    return convex({"(36)": lambda m, r: (abs(beta_mls(m.step)), chain(m, r)[0]), "(37)": chain})


@claim(
    "eq-38",
    Verdict.OBSERVED,
    "|d| is of the order of |g|",
    "For uniformly convex f, |d_k| <= K |g_k| with K = 1 + 2 (2L/c + t/v), so that "
    "|g_k|^2/|d_k|^2 >= A = K^-2.",
)
def _eq_38() -> Finding:
    def length(m: Move, r: Run) -> tuple[Any, ...]:
        return (
            m.nnew,
            m.ng + 2 * abs(m.found.beta) * m.nd,
            m.ng + 2 * (2 * r.L * m.ng / _c(r) + _t(m) * m.ng * m.ns**2 / m.ys),
            _growth(m, r) * m.ng,
        )

    return convex(
        {"|d| <= K |g|": length, "(38)": lambda m, r: (_growth(m, r) ** -2, (m.ng / m.nnew) ** 2)},
        remark="The exponent in (38) is not legible in the text we worked from. It must be -2: "
        "(10) gives |d| >= |g|, so with +2 the bound would fail at every step.",
    )


@claim(
    "theorem-4.1",
    Verdict.OBSERVED,
    "steps have a lower bound",
    "Under Assumptions 4.1 and 4.2, for f twice differentiable and uniformly convex, the steps "
    "of Algorithm 2.1 have alpha_k >= D = (1 - sigma) A/L.",
    covers="eq-34 eq-39",
)
def _theorem_4_1() -> Finding:
    return convex({
        "(39)": lambda m, r: (
            (1 - r.sigma) * m.np**2, (r.sigma - 1) * (m.p @ m.d), m.y @ m.d,
            r.L * m.alpha * m.nd**2,
        ),
        "(34)": lambda m, r: (_least_step(m, r), (1 - r.sigma) / r.L * (m.np / m.nd) ** 2, m.alpha),
    })  # fmt: skip


@claim(
    "theorem-4.2",
    Verdict.OBSERVED,
    "R-linear convergence",
    "Under the same hypotheses, f_k - f* <= r^(2k) (f_0 - f*) and |x_k - x*| <= a r^k, for "
    "some a > 0 and r in (0, 1).",
    covers="eq-40",
)
def _theorem_4_2() -> Finding:
    return convex(
        {
            "one step": lambda m, r: (m.f, _rate(m, r) * m.f_old),
            "(40)": lambda m, r: (m.f, _rate(m, r) ** (m.k + 1) * r.f0),
            "a r^k": lambda m, r: (m.nx, mp.sqrt(2 * r.f0 / r.mu * _rate(m, r) ** (m.k + 1))),
        },
        remark="The rate is garbled in the text we worked from; we read it as "
        "r^2 = 1 - 2 delta D m1^2/m2, which is what (4), (32), (33) and (34) give.",
    )
