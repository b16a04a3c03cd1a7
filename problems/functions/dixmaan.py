"""The Dixon-Maany family, A to P."""

from functools import cache

from ..arithmetic import Arithmetic, Vector
from ..definition import Family, Objective, Value

LETTERS = "abcdefghijklmnop"
_POWERS = ((0, 0), (1, 0), (2, 0), (2, 1))  # (k, l) for A-D, E-H, I-L and M-P
_WEIGHTS = (("0", "0.125"), ("0.0625", "0.0625"), ("0.125", "0.125"), ("0.26", "0.26"))


@cache  # one object per letter, so the catalogue can tell that two entries are the same function
def dixmaan(letter: str) -> Family:
    group, member = divmod(LETTERS.index(letter), 4)
    (k, ell), (beta, gamma) = _POWERS[group], _WEIGHTS[member]

    def family(m: Arithmetic, n: int) -> Objective:
        return _objective(m, n, k, ell, beta, gamma)

    family.__doc__ = f"""1 + sum r_i^k x_i^2 + beta sum_(i<n) r_i^l x_i^2 (x_(i+1) + x_(i+1)^2)^2
        + gamma sum_(i<=2m) r_i^l x_i^2 x_(i+m)^4 + gamma sum_(i<=m) r_i^k x_i x_(i+2m), where
        r_i = i/n, m = floor(n/3), k = {k}, l = {ell}, beta = {beta}, gamma = {gamma}"""
    return family


def _objective(m: Arithmetic, n: int, k: int, ell: int, beta: str, gamma: str) -> Objective:
    third = n // 3
    ratio = m.count(1, n) / n
    w_square = 2 * ratio**k
    w_next = 2 * ratio[:-1] ** ell * m.num(beta)
    w_far = 2 * ratio[: 2 * third] ** ell * m.num(gamma)
    w_cross = ratio[:third] ** k * m.num(gamma)
    head, low = slice(third), slice(2 * third)
    high, tail = slice(third, 3 * third), slice(2 * third, 3 * third)

    def fg(x: Vector) -> Value:
        g = w_square * x
        twice = g @ x
        x2 = x * x
        if beta != "0":
            u = x[1:] + x2[1:]
            r = x[:-1] * u
            wr = w_next * r
            twice += wr @ r
            g[:-1] += wr * u
            g[1:] += wr * x[:-1] * (2 * x[1:] + 1)
        r = x[low] * x2[high]
        wr = w_far * r
        twice += wr @ r
        g[low] += wr * x2[high]
        g[high] += 2 * wr * x[low] * x[high]
        cross = w_cross * x[tail]
        g[head] += cross
        g[tail] += w_cross * x[head]
        return 1 + (twice / 2 + cross @ x[head]), g

    return fg
