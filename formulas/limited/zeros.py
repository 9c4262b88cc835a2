"""Where the zeros of (1 - gamma*z)**j * (1 + z)**k - 1 lie: Daley's Theorem 3."""

from sympy import Abs, Expr, Lambda, Symbol

from derive.core.domain import equal, nonzero
from derive.core.draft import Draft
from derive.core.entry import entry
from derive.core.functions import Function
from derive.core.primitives import RootSum

from ..notation import j, k, z
from .model import indicator
from .notation import derivative
from .phases import whole

P = Function("P")
gamma, h = Symbol("gamma"), Symbol("h")
CASES = {j: (2, 5), k: (1, 4), h: (3,)}


def polynomial(at: Expr, ratio: Expr = gamma) -> Expr:
    return (1 - ratio * at) ** j * (1 + at) ** k - 1


def orders(d: Draft) -> None:
    d.parameter(j, "the number of phases of a gap", *whole(j))
    d.parameter(k, "the number of phases of a service", *whole(k))


def count(ratio: Expr, size: Expr, radius: Expr | int, skip: int = 1) -> Expr:
    """How many zeros make the size less than the radius. With skip = 1, 0 is not counted."""
    return RootSum.of(indicator(Abs(size) < radius), z, Lambda(z, polynomial(z, ratio)), skip)


@entry(
    "limited.turning_point", "The polynomial of Ej/Ek/1", sources=["daley (13)"], queues=["Ej/Ek/1"]
)
def turning_point(d: Draft) -> None:
    r"""The slope of $P$ vanishes at $-1$ and $1/\gamma$, where $P=-1$, and at one more point, which
    is 0 just when the load $k/(\gamma j)$ is 1. So only there can a zero be repeated."""
    orders(d)
    d.parameter(gamma, r"the ratio $\mu/\lambda$ of the rates", gamma > 0)
    d.variable(z, "the argument")
    d.define(P(z), polynomial(z))
    slope = d.start(derivative(P(z), z), where=[nonzero(1 + z), nonzero(1 - gamma * z)]).to(
        (1 - gamma * z) ** (j - 1) * (1 + z) ** (k - 1) * (k - gamma * j - gamma * (j + k) * z),
        "the product rule",
        cites="daley (13)",
    )
    d.start(P(0).differentiated(0, 2), where=[equal(gamma, k / j)]).to(
        -k * (j + k) / j, "so at load 1 the zero at 0 is double, and no more"
    )
    d.keep("", slope)


@entry("limited.zeros", "Where the zeros lie", queues=["Ej/Ek/1"])
def zeros(d: Draft) -> None:
    r"""Daley's Theorem 3, whose proof is by Rouché's theorem. Here the zeros are counted for some
    orders and loads, each zero in a disc that is certified to hold it. The zero at 0 lies on the
    circle of radius 1, and is left out of the counts."""
    orders(d)
    d.parameter(h, "the load above 1, or its reciprocal below 1", h > 1)
    light = d.define(Symbol("gamma_1"), k * h / j, r"$\mu/\lambda$ at load $1/h$")
    heavy = d.define(Symbol("gamma_2"), k / (h * j), r"$\mu/\lambda$ at load $h$")
    counts = (
        (light, 1 - light * z, 1, j - 1, "below load 1"),
        (light, 1 + z, k * (1 + light) / (light * (j + k)), k, "and the others"),
        (heavy, 1 + z, 1, k - 1, "above load 1"),
        (heavy, 1 - heavy * z, j * (1 + heavy) / (j + k), j, "and the others"),
    )
    for ratio, size, radius, number, reason in counts:
        counted = d.deduce(equal(count(ratio, size, radius), number), reason, instances=CASES)
    d.keep("", counted)
