"""The first method of collective marks, and the notation of the entries that use it."""

from sympy import Sum, Symbol, oo

from derive.core.domain import IsInteger, equal
from derive.core.draft import Draft
from derive.core.entry import entry
from derive.core.functions import Function
from derive.core.law import GeneralLaw
from derive.core.primitives import PoissonTerm

from ..notation import SERVICE, k, lam, n, s, x, z

X = Symbol("X")
gamma, G = Function("gamma", subscripts=1), Function("G")
marked_rate = lam * (1 - X)
DURATION = GeneralLaw("duration", "length of the interval", "varphi", "F", "f")


def poisson_arrivals(d: Draft) -> None:
    d.law(SERVICE)
    d.parameter(lam, "the arrival rate", lam > 0)


def marks(d: Draft) -> None:
    d.variable(X, "the probability that a customer is not marked", X >= 0, X <= 1)


def customers(d: Draft) -> None:
    d.variable(n, "the customer's number, counted from 1", IsInteger(n), n >= 1)
    d.variable(s, "the argument of the transform", s >= 0)
    d.name(gamma(n, s), "the Laplace–Stieltjes transform of the wait of customer $n$")


def all_customers(d: Draft) -> None:
    d.variable(z, "the argument of the generating function", z > 0, z < 1)
    d.name(G(s, z), "the generating function of the transforms of the waits")


@entry(
    "transient.no_marked_arrival",
    "No marked arrival in a random interval",
    sources=["runnenburg (2.7)", "runnenburg (2.8)"],
    queues=["M/G/1"],
)
def no_marked_arrival(d: Draft) -> None:
    r"""Mark each customer with probability $1-X$. If an interval is independent of the arrivals in
    it, none of them is marked with a probability that is its transform at $\lambda(1-X)$. The
    interval may be a wait or a service."""
    d.law(DURATION)
    d.parameter(lam, "the arrival rate", lam > 0)
    marks(d)
    unmarked = d.name(Function("U")(X), "the probability that no arrival in the interval is marked")
    d.converges("A probability has a mean over the length of the interval.")
    d.result(
        d.premise(
            "An interval of length $x$ holds a Poisson number $k$ of arrivals, and all of them are "
            "unmarked with probability $X^k$.",
            equal(unmarked, DURATION.integral(Sum(PoissonTerm(k, lam * x) * X**k, (k, 0, oo)), x)),
        ).to(
            DURATION.transform(marked_rate),
            "the exponential series",
            cites=["runnenburg (2.7)", "runnenburg (2.8)"],
        )
    )
