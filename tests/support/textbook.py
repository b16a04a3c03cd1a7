"""Every test function a second time: f alone, in plain loops, exactly as its formula is written.

The package rearranges formulas for speed and accuracy; these do not. x counts from 1, and
x[0] = x[n + 1] = 0.
"""

from mpmath import atan, chebyt, cos, exp, log, matrix, mpf, pi, sin, sqrt, tan

D = mpf  # a decimal constant, exact at the working precision


def value(name, point):
    collection, bare = name.split("/")
    formula = FORMULAS.get(f"{collection}/{bare}") or FORMULAS[bare]
    return formula([mpf(0), *point, mpf(0)], len(point))


def S(first, last, term):
    return sum((term(i) for i in range(first, last + 1)), mpf(0))


def s(x, i):
    return sum(x[1 : i + 1])


def each(term):
    return lambda x, n: S(1, n, lambda i: term(x[i], mpf(i)))


def pairs(term):
    return lambda x, n: sum(term(*x[i : i + 2]) for i in range(1, n, 2))


def fours(term):
    return lambda x, n: sum(term(*x[i : i + 4]) for i in range(1, n, 4))


def chain(term, extra=lambda x, n: 0):
    return lambda x, n: S(1, n - 1, lambda i: term(x[i], x[i + 1])) + extra(x, n)


def squares(residual):
    return lambda x, n: S(1, n, lambda i: residual(x, n, i) ** 2)


def norm2(x):
    return sum(v**2 for v in x)


def Q(x, n):
    return (x[1] ** 2 + S(1, n - 1, lambda i: (x[i] - x[i + 1]) ** 2) + x[n] ** 2) / 2


def cosines(x, n):
    return S(1, n, lambda i: cos(x[i]))


def dixmaan(index):
    k, ell = [(0, 0), (1, 0), (2, 0), (2, 1)][index // 4]

    def f(x, n):
        gamma = D(["0.125", "0.0625", "0.125", "0.26"][index % 4])
        beta, m, r = gamma if index % 4 else 0, n // 3, [mpf(i) / n for i in range(n + 1)]
        return (
            1
            + S(1, n, lambda i: r[i] ** k * x[i] ** 2)
            + beta * S(1, n - 1, lambda i: r[i] ** ell * (x[i] * (x[i + 1] + x[i + 1] ** 2)) ** 2)
            + gamma * S(1, 2 * m, lambda i: r[i] ** ell * x[i] ** 2 * x[i + m] ** 4)
            + gamma * S(1, m, lambda i: r[i] ** k * x[i] * x[i + 2 * m])
        )

    return f


def curly(k):
    return lambda x, n: sum(
        q**4 - 20 * q**2 - q / 10 for q in (sum(x[i : i + k + 1]) for i in range(1, n + 1))
    )


def area(x, n):
    p = int(sqrt(n))

    def cell(i, j):
        k = i + (j - 1) * p
        return sqrt(
            1 + (p - 1) ** 2 * ((x[k] - x[k + p + 1]) ** 2 + (x[k + 1] - x[k + p]) ** 2) / 2
        )

    return S(1, p - 1, lambda i: S(1, p - 1, lambda j: cell(i, j))) / (p - 1) ** 2


def square_root(band=None, zero=None):
    def f(x, n):
        p = (n + 2) // 3 if band else int(sqrt(n))
        X, B = matrix(p), matrix(p)
        cells = [(i, j) for i in range(p) for j in range(p) if abs(i - j) <= (band or p)]
        for k, cell in enumerate(cells, 1):
            X[cell], B[cell] = x[k], 0 if cell == zero else sin(k * k)
        return norm2(X * X - B * B)

    return f


def mancino(x, n, i):
    roots = [sqrt(x[j] ** 2 + mpf(i) / j) for j in range(1, n + 1) if j != i]
    h = sum(v * (sin(log(v)) ** 5 + cos(log(v)) ** 5) for v in roots)
    return 14 * n * x[i] + h - (i - mpf(n) / 2) ** 3


def deconvu(x, n):
    trace = (
        "0 0 .0016 .0054 .0702 .1876 .332 .764 .932 .812 .3464 .2064 .083 .034 .06179999 1.2 1.8 "
        "2.4 9 2.4 1.801 1.325 .0762 .2104 .268 .552 .996 .36 .24 .151 .0248 .2432 .3602 .48 1.8 "
        ".48 .36 .264 .006 .006"
    )
    return norm2(
        sum(x[52 + i] * x[13 + k - i] for i in range(1, min(k, 11) + 1)) - D(t)
        for k, t in enumerate(trace.split(), 1)
    )


def integral_equation(x, n, k):
    t = [mpf(j) / (n + 1) for j in range(n + 1)]
    below = S(1, k, lambda j: t[j] * (x[j] + t[j] + 1) ** 3)
    above = S(k + 1, n, lambda j: (1 - t[j]) * (x[j] + t[j] + 1) ** 3)
    return x[k] + t[1] / 2 * ((1 - t[k]) * below + t[k] * above)


def helical_valley(x, n):
    theta = atan(x[2] / x[1]) / (2 * pi) + (D("0.5") if x[1] < 0 else 0)
    return norm2([10 * (x[3] - 10 * theta), 10 * (sqrt(x[1] ** 2 + x[2] ** 2) - 1), x[3]])


def gaussian(x, n):
    y = [9, 44, 175, 540, 1295, 2420, 3521, 3989, 3521, 2420, 1295, 540, 175, 44, 9]
    return norm2(
        x[1] * exp(-x[2] * (mpf(8 - k) / 2 - x[3]) ** 2 / 2) - mpf(y[k - 1]) / 10000
        for k in range(1, 16)
    )


def biggs(x, n):
    return norm2(
        x[3] * exp(-u * x[1]) - x[4] * exp(-u * x[2]) + x[6] * exp(-u * x[5])
        - exp(-u) + 5 * exp(-10 * u) - 3 * exp(-4 * u)
        for u in (mpf(k) / 10 for k in range(1, 14))
    )  # fmt: skip


def cragglvy(a, b, c, d):
    return (exp(a) - b) ** 4 + 100 * (b - c) ** 6 + (tan(c - d) + c - d) ** 4 + a**8 + (d - 1) ** 2


def sinquad(e):
    return lambda x, n: (
        (x[1] - 1) ** 4
        + S(2, n - 1, lambda i: (sin(x[i] - x[n]) - x[1] ** 2 + x[i] ** 2) ** e)
        + (x[n] ** 2 - x[1] ** 2) ** 2
    )


def nondquar(sign):
    return lambda x, n: (
        (x[1] - x[2]) ** 2
        + S(1, n - 2, lambda i: (x[i] + x[i + 1] + x[n]) ** 4)
        + (x[n - 1] + sign * x[n]) ** 2
    )


def fletcbv3(sign):
    return lambda x, n: (
        D("1e-8")
        * (Q(x, n) + sign * (1 + 2 * (n + 1) ** 2) * s(x, n) - (n + 1) ** 2 * cosines(x, n))
    )


def moment(x, first, last):
    return S(first, last, lambda j: j * x[j])


def vardim(x, n):
    z = S(1, n, lambda j: j * (x[j] - 1))
    return S(1, n, lambda i: (x[i] - 1) ** 2) + z**2 + z**4


# fmt: off
FORMULAS = {
    "extended-rosenbrock": pairs(lambda a, b: 100*(b - a**2)**2 + (1 - a)**2),
    "extended-white-holst": pairs(lambda a, b: 100*(b - a**3)**2 + (1 - a)**2),
    "extended-freudenstein-roth": pairs(
        lambda a, b: (a - 13 + ((5 - b)*b - 2)*b)**2 + (a - 29 + ((b + 1)*b - 14)*b)**2),
    "extended-beale": pairs(lambda a, b: norm2(
        D(y) - a*(1 - b**k) for k, y in enumerate(["1.5", "2.25", "2.625"], 1))),
    "extended-himmelblau": pairs(lambda a, b: (a**2 + b - 11)**2 + (a + b**2 - 7)**2),
    "extended-bd1": pairs(lambda a, b: (a**2 + b**2 - 2)**2 + (exp(a - 1) - b)**2),
    "extended-maratos": pairs(lambda a, b: a + 100*(a**2 + b**2 - 1)**2),
    "extended-cliff": pairs(lambda a, b: ((a - 3)/100)**2 - (a - b) + exp(20*(a - b))),
    "extended-tridiagonal-1": pairs(lambda a, b: (a + b - 3)**2 + (a - b + 1)**4),
    "extended-three-exponential-terms": pairs(
        lambda a, b: exp(a + 3*b - D(".1")) + exp(a - 3*b - D(".1")) + exp(-a - D(".1"))),
    "diagonal-4": pairs(lambda a, b: (a**2 + 100*b**2)/2),
    "extended-psc1": pairs(lambda a, b: (a**2 + b**2 + a*b)**2 + sin(a)**2 + cos(b)**2),
    "extended-hiebert": pairs(lambda a, b: (a - 10)**2 + (a*b - 50000)**2),
    "extended-ep1": pairs(lambda a, b: (exp(a - b) - 5)**2 + (a - b)**2*(a - b - 11)**2),
    "extended-denschna": pairs(lambda a, b: a**4 + (a + b)**2 + (exp(b) - 1)**2),
    "extended-denschnb": pairs(lambda a, b: (a - 2)**2*(1 + b**2) + (b + 1)**2),
    "extended-denschnc": pairs(lambda a, b: (a**2 + b**2 - 2)**2 + (exp(a - 1) + b**3 - 2)**2),
    "extended-denschnf": pairs(
        lambda a, b: (2*(a + b)**2 + (a - b)**2 - 8)**2 + (5*a**2 + (b - 3)**2 - 9)**2),
    "himmelbg": pairs(lambda a, b: (2*a**2 + 3*b**2)*exp(-a - b)),
    "himmelh": pairs(lambda a, b: a**3 - 3*a + b**2 - 2*b + 2),
    "extended-powell": fours(
        lambda a, b, c, d: (a + 10*b)**2 + 5*(c - d)**2 + (b - 2*c)**4 + 10*(a - d)**4),
    "woods": fours(
        lambda a, b, c, d: 100*(b - a**2)**2 + (1 - a)**2 + 90*(d - c**2)**2 + (1 - c)**2
        + D("10.1")*((b - 1)**2 + (d - 1)**2) + D("19.8")*(b - 1)*(d - 1)),
    "raydan-1": each(lambda v, i: i/10*(exp(v) - v)),
    "raydan-2": each(lambda v, i: exp(v) - v),
    "diagonal-1": each(lambda v, i: exp(v) - i*v),
    "diagonal-2": each(lambda v, i: exp(v) - v/i),
    "diagonal-3": each(lambda v, i: exp(v) - i*sin(v)),
    "diagonal-5": each(lambda v, i: log(exp(v) + exp(-v))),
    "diagonal-6": each(lambda v, i: exp(v) + 1 - v),
    "diagonal-7": each(lambda v, i: exp(v) - 2*v - v**2),
    "diagonal-8": each(lambda v, i: v*exp(v) - 2*v - v**2),
    "diagonal-9": lambda x, n: S(1, n - 1, lambda i: exp(x[i]) - i*x[i]) + 10000*x[n]**2,
    "hager": each(lambda v, i: exp(v) - sqrt(i)*v),
    "power": each(lambda v, i: (i*v)**2),
    "quartc": each(lambda v, i: (v - 1)**4),
    "dqrtic": each(lambda v, i: (v - i)**4),
    "quadratic-qf1": lambda x, n: S(1, n, lambda i: i*x[i]**2)/2 - x[n],
    "quadratic-qf2": lambda x, n: S(1, n, lambda i: i*(x[i]**2 - 1)**2)/2 - x[n],
    "dqdrtic": lambda x, n: S(1, n - 2, lambda i: x[i]**2 + 100*x[i + 1]**2 + 100*x[i + 2]**2),
    "generalized-rosenbrock": chain(lambda a, b: 100*(b - a**2)**2 + (1 - a)**2),
    "generalized-white-holst": chain(lambda a, b: 100*(b - a**3)**2 + (1 - a)**2),
    "generalized-tridiagonal-1": chain(lambda a, b: (a + b - 3)**2 + (a - b + 1)**4),
    "extended-tridiagonal-2": chain(lambda a, b: (a*b - 1)**2 + D(".1")*(a + 1)*(b + 1)),
    "generalized-psc1": chain(lambda a, b: (a**2 + b**2 + a*b)**2 + sin(a)**2 + cos(a)**2),
    "generalized-quartic": chain(lambda a, b: a**2 + (b + a**2)**2),
    "andrei/fletchcr": chain(lambda a, b: 100*(b - a + 1 - a**2)**2),
    "engval1": chain(lambda a, b: (a**2 + b**2)**2 - 4*a + 3),
    "edensch": chain(lambda a, b: (a - 2)**4 + (a*b - 2*b)**2 + (b + 1)**2, lambda x, n: 16),
    "cube": chain(lambda a, b: 100*(b - a**3)**2, lambda x, n: (x[1] - 1)**2),
    "nonscomp": chain(lambda a, b: 4*(b - a**2)**2, lambda x, n: (x[1] - 1)**2),
    "explin1": chain(lambda a, b: exp(a*b/10), lambda x, n: -10*moment(x, 1, n)),
    "explin2": lambda x, n: (
        S(1, n - 1, lambda i: exp(i*x[i]*x[i + 1]/(10*(n - 1)))) - 10*moment(x, 1, n)),
    "genhumps": chain(lambda a, b: sin(2*a)**2*sin(2*b)**2 + D(".05")*(a**2 + b**2)),
    "mccormck": chain(lambda a, b: -1.5*a + 2.5*b + 1 + (a - b)**2 + sin(a + b)),
    "cosine": chain(lambda a, b: cos(a**2 - b/2)),
    "sine": chain(lambda a, b: sin(a**2 - b/2)),
    "biggsb1": chain(lambda a, b: (b - a)**2, lambda x, n: (x[1] - 1)**2 + (1 - x[n])**2),
    "cutest/dixon3dq": lambda x, n: (
        (x[1] - 1)**2 + S(2, n - 1, lambda i: (x[i] - x[i + 1])**2) + (x[n] - 1)**2),
    "tridia": lambda x, n: (x[1] - 1)**2 + S(2, n, lambda i: i*(2*x[i] - x[i - 1])**2),
    "degtrid": chain(lambda a, b: a*b/2, lambda x, n: (
        norm2(x)/2 - 2*s(x, n) + 1.5*x[1] + x[2]/2 + x[n]/2)),
    "302": lambda x, n: x[1]**2 - 2*x[1] + 2*S(2, n, lambda i: x[i]**2 - x[i - 1]*x[i]),
    "fletcbv2": lambda x, n: Q(x, n) - (2*s(x, n) + cosines(x, n))/(n + 1)**2 - x[n],
    "cutest/fletcbv3": fletcbv3(1),
    "andrei/fletcbv3": fletcbv3(-1),
    "fletchbv": lambda x, n: Q(x, n) - (2*s(x, n - 1) - 2*x[n] + cosines(x, n))*(n + 1)**2,
    "generalized-tridiagonal-2": squares(
        lambda x, n, i: (5 - 3*x[i] - x[i]**2)*x[i] - x[i - 1] - 3*x[i + 1] + 1),
    "mgh/broyden-tridiagonal": squares(
        lambda x, n, i: (3 - 2*x[i])*x[i] - x[i - 1] - 2*x[i + 1] + 1),
    "andrei/broyden-tridiagonal": squares(
        lambda x, n, i: 3*x[i] - 2*x[i]**2 + (1 - x[i - 1] - 2*x[i + 1] if i > 1 else 0)),
    "morebv": squares(lambda x, n, i: (
        2*x[i] - x[i - 1] - x[i + 1] + (x[i] + mpf(i)/(n + 1) + 1)**3/2/(n + 1)**2)),
    "perturbed-tridiagonal-quadratic": lambda x, n: (
        x[1]**2 + S(2, n - 1, lambda i: i*x[i]**2 + (x[i - 1] + x[i] + x[i + 1])**2)),
    "bdexp": lambda x, n: S(1, n - 2, lambda i: (x[i] + x[i+1])*exp(-x[i+2]*(x[i] + x[i+1]))),
    "tointgss": lambda x, n: S(1, n - 2, lambda i: (
        (mpf(10)/(n - 2) + x[i+2]**2)*(2 - exp(-(x[i] - x[i+1])**2/(D(".1") + x[i+2]**2))))),
    "cragglvy": lambda x, n: S(1, n//2 - 1, lambda j: cragglvy(*x[2*j - 1:2*j + 3])),
    "sparsqur": lambda x, n: S(1, n, lambda i: (
        i*norm2(x[(k*i - 1) % n + 1] for k in (1, 2, 3, 5, 7, 11))**2))/8,
    "liarwhd": lambda x, n: S(1, n, lambda i: 4*(x[i]**2 - x[1])**2 + (x[i] - 1)**2),
    "nondia": lambda x, n: (x[1] - 1)**2 + 100*S(1, n - 1, lambda i: (x[1] - x[i]**2)**2),
    "arwhead": lambda x, n: S(1, n - 1, lambda i: 3 - 4*x[i] + (x[i]**2 + x[n]**2)**2),
    "bdqrtic": lambda x, n: S(1, n - 4, lambda i: (3 - 4*x[i])**2 + (
        x[i]**2 + 2*x[i + 1]**2 + 3*x[i + 2]**2 + 4*x[i + 3]**2 + 5*x[n]**2)**2),
    "cutest/nondquar": nondquar(-1),
    "andrei/nondquar": nondquar(1),
    "eg2": lambda x, n: S(1, n - 1, lambda i: sin(x[1] + x[i]**2 - 1)) + sin(x[n]**2)/2,
    "cutest/sinquad": sinquad(1),
    "sinquad2": sinquad(2),
    "indef": lambda x, n: s(x, n) + S(2, n - 1, lambda i: cos(2*x[i] - x[n] - x[1]))/2,
    "almost-perturbed-quadratic": lambda x, n: S(1, n, lambda i: i*x[i]**2) + (x[1] + x[n])**2/100,
    "trigonometric": squares(lambda x, n, i: n - cosines(x, n) + i*(1 - cos(x[i])) - sin(x[i])),
    "extended-penalty": lambda x, n: S(1, n - 1, lambda i: (x[i] - 1)**2) + (norm2(x) - 0.25)**2,
    "penalty-1": lambda x, n: D("1e-5")*S(1, n, lambda i: (x[i] - 1)**2) + (norm2(x) - 0.25)**2,
    "extended-qp1": lambda x, n: S(1, n - 1, lambda i: (x[i]**2 - 2)**2) + (norm2(x) - 0.5)**2,
    "extended-qp2": lambda x, n: (
        S(1, n - 1, lambda i: (x[i]**2 - sin(x[i]))**2) + (norm2(x) - 100)**2),
    "perturbed-quadratic": lambda x, n: S(1, n, lambda i: i*x[i]**2) + s(x, n)**2/100,
    "perturbed-quadratic-diagonal": lambda x, n: s(x, n)**2 + S(1, n, lambda i: i*x[i]**2/100),
    "partial-perturbed-quadratic": lambda x, n: (
        x[1]**2 + S(1, n, lambda i: i*x[i]**2 + s(x, i)**2/100)),
    "full-hessian-fh1": lambda x, n: (
        (x[1] - 3)**2 + S(2, n, lambda i: (x[1] - 3 - 2*s(x, i)**2)**2)),
    "full-hessian-fh2": lambda x, n: (x[1] - 5)**2 + S(2, n, lambda i: (s(x, i) - 1)**2),
    "full-hessian-fh3": lambda x, n: (
        s(x, n)**2 + S(1, n, lambda i: x[i]*exp(x[i]) - 2*x[i] - x[i]**2)),
    "staircase-1": squares(lambda x, n, i: s(x, i)),
    "staircase-2": squares(lambda x, n, i: s(x, i) - i),
    "arglina": lambda x, n: (
        S(1, n, lambda i: (x[i] - s(x, n)/n - 1)**2) + n*(s(x, n)/n + 1)**2),
    "arglinb": squares(lambda x, n, i: i*moment(x, 1, n) - 1),
    "arglinc": lambda x, n: 2 + S(2, n - 1, lambda i: ((i - 1)*moment(x, 2, n - 1) - 1)**2),
    "harkerp2": lambda x, n: (
        s(x, n)**2 - s(x, n) - norm2(x)/2 + 2*S(2, n, lambda j: sum(x[j:])**2)),
    "vardim": vardim,
    "discrete-integral-equation": squares(integral_equation),
    "chebyquad": squares(lambda x, n, k: (
        S(1, n, lambda j: chebyt(k, 2*x[j] - 1))/n + (0 if k % 2 else mpf(1)/(k*k - 1)))),
    "mancino": squares(mancino),
    "lminsurf": area,
    "fminsurf": lambda x, n: area(x, n) + s(x, n)**2/n**2,
    "fminsrf2": lambda x, n: area(x, n) + x[(int(sqrt(n))//2 - 1)*(int(sqrt(n)) + 1) + 1]**2/n,
    "msqrtals": square_root(),
    "msqrtbls": square_root(zero=(2, 0)),
    "spmsrtls": square_root(band=1),
    "deconvu": deconvu,
    "powell-badly-scaled": pairs(
        lambda a, b: (10000*a*b - 1)**2 + (exp(-a) + exp(-b) - D("1.0001"))**2),
    "brown-badly-scaled": pairs(lambda a, b: (a - 10**6)**2 + (b - D("2e-6"))**2 + (a*b - 2)**2),
    "helical-valley": helical_valley,
    "gaussian": gaussian,
    "biggs-exp6": biggs,
    **{f"curly{k}": curly(k) for k in (10, 20, 30)},
    **{f"dixmaan{letter}": dixmaan(i) for i, letter in enumerate("abcdefghijklmnop")},
}
SAME = {
    "rosenbrock": "extended-rosenbrock", "freudenstein-roth": "extended-freudenstein-roth",
    "beale": "extended-beale", "powellsg": "extended-powell", "extended-wood": "woods",
    "cutest/fletchcr": "generalized-rosenbrock", "andrei/dixon3dq": "biggsb1",
    "andrei/sinquad": "sinquad2", "extended-trigonometric": "trigonometric",
    "discrete-boundary-value": "morebv", "variably-dimensioned": "vardim", "nlmsurf": "lminsurf",
}
# fmt: on
FORMULAS |= {name: FORMULAS[same] for name, same in SAME.items()}
