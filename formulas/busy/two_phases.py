"""E2/M/1, the simplest queue with stationary arrivals that are not Poisson, in closed form."""

from sympy import Expr, Rational, Symbol, sqrt

from derive.core.domain import IsInteger, equal
from derive.core.draft import Draft
from derive.core.entry import entry
from derive.core.functions import Function
from derive.core.primitives import NegativeBinomialTerm

from ..notation import j, lam, mu, r, x
from .matrix import ENTRY, B
from .model import M2, M, i, initial_queue

omega, c = Symbol("omega"), Function("c")
f, g, root = Function("f"), Function("g"), Function("Omega")
EXAMPLE = {lam: 1, mu: 1}


def two_phases(d: Draft, stable: bool = True) -> None:
    d.parameter(lam, "the rate of each of the two phases of a gap between arrivals", lam > 0)
    d.parameter(mu, "the service rate", mu > 0)
    if stable:
        d.require(lam < 2 * mu, "the load must be below 1")


def two_phase_matrix(d: Draft) -> None:
    """From a stationary start, 2i phases give i arrivals; one more or less do so half the time."""
    counts = [NegativeBinomialTerm(2 * i + more, j + 1, lam / mu) for more in (-1, 0, 1)]
    d.define(B(i, j), (counts[0] + 2 * counts[1] + counts[2]) * Rational(1, 2), ENTRY)


def _solutions(d: Draft) -> None:
    """The mean and the second moment of the number served, from the level x."""
    w = omega
    d.define(c(w), w**2 / ((2 * w + 1) * (w - 1)))
    d.define(f(x, w), c(w) * (x - (1 - w**x) / (1 - w)), "the candidate for the mean")
    slope = (5 * w**3 + 4 * w**2 + 2 * w + 1) / (2 * w + 1) + 2 * (2 * w + 1) * w**x / (w + 2)
    top = 2 * w**5 + 8 * w**4 + 19 * w**3 + 16 * w**2 + 7 * w + 2
    offset = d.define(Function("e")(w), top / ((w - 1) * (w + 2) * (2 * w + 1)))
    d.define(
        g(x, w),
        c(w) ** 2 * (x**2 + (x * slope + offset * (1 - w**x)) / (w**2 * (w - 1))),
        "the candidate for the second moment",
    )


@entry("busy.two_phase_moments", "The first two moments in E2/M/1", queues=["Ek/M/1"])
def two_phase_moments(d: Draft) -> None:
    r"""Let the level $x$ be twice the number present, plus the phases done. The next event is a
    phase with odds $\lambda/\mu=(1+\omega)/\omega^2$. The term in $\omega^x$ records the phase in
    which the queue empties, and keeps the mean from being proportional to $r$."""
    two_phases(d)
    initial_queue(d)
    d.variable(x, "a level", IsInteger(x), x >= 2)
    d.variable(omega, "a root of the recurrence", omega > -1, omega < Rational(-1, 2))
    d.name(M(r, mu), "the mean number served from $r$ customers and a stationary phase")
    d.name(M2(r, mu), "the second moment of that number")
    odds = (1 + omega) / omega**2
    d.define(root(mu), -2 / (1 + sqrt(1 + 4 * lam / mu)), r"the value of $\omega$")
    _solutions(d)

    def check(left: Expr, right: Expr | int, reason: str) -> None:
        d.start(left).to(right, reason)

    check(odds.subs(omega, root(mu)), lam / mu, "the root of a quadratic")
    for moment, served in ((f, 1), (g, 1 + 2 * f(x - 2, omega))):
        following = served + moment(x - 2, omega) + odds * moment(x + 1, omega)
        check((1 + odds) * moment(x, omega), following, "the first event")
        for empty in (0, 1):
            check(moment(empty, omega), 0, "nobody is present")
    for label, moment, solution in (("mean", M, f), ("second moment", M2, g)):
        unique = d.premise(
            f"Below load 1 the {label} is the only solution of its first-event equations that "
            "grows no faster than a polynomial. A stationary start has each phase half the time.",
            equal(moment(r, mu), (solution(2 * r, root(mu)) + solution(2 * r + 1, root(mu))) / 2),
        )
        d.keep(label, unique)
