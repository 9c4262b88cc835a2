"""The mean and variance of a wait whose law is a mixture of exponentials."""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Expr, Integral, S, Sum, exp, oo, re

from derive.core.claim import Fact
from derive.core.domain import IsComplex, IsInteger, equal, nonzero
from derive.core.draft import Draft
from derive.core.entry import entry
from derive.core.functions import Function
from derive.rules import rewrite

from ..mg1.erlang import A, P, alpha, erlang_queue, erlang_waiting_sf, over_other_zeros
from ..notation import k, mu, n, rho, u, x
from .erlang_service import erlang_service_waiting_cdf
from .notation import MEAN, VARIANCE, K, W, i, limit, waiting_time
from .waiting import moments, name_moments

B, residue, rate = (Function(name, subscripts=1) for name in ("B", "A", "theta"))


@dataclass(frozen=True)
class Mixture:
    """constant + total(weight * exp(rate * x)), where no rate is 0."""

    constant: Expr
    weight: Expr
    rate: Expr
    total: Callable[[Expr], Expr]

    def at(self, level: Expr) -> Expr:
        return self.constant + self.total(self.weight * exp(self.rate * level))

    def integral(self, times: int) -> Expr:
        """The part of an integral over [0, K] that holds the exponentials."""
        return self.total(self.weight * (exp(self.rate * K) - 1) / self.rate**times)

    def mean(self) -> Expr:
        return K * (1 - self.constant) - self.integral(1)

    def variance(self, factor: int = 2) -> Expr:
        linear = 2 * K * (MEAN - self.total(self.weight / self.rate))
        return factor * self.integral(2) - MEAN**2 + linear - K**2 * (1 - self.constant)

    def derive_moments(self, d: Draft, law: Fact) -> tuple[Fact, Fact]:
        name_moments(d)
        d.converges("The function $W$ is bounded and monotone, so its integrals exist.")

        def integrated(weight: Expr, value: Expr) -> Fact:
            return (
                d.start(Integral(weight * W(u), (u, 0, K)))
                .to(rewrite(law), "put in the law")
                .to(value, "integrate term by term")
            )

        once = integrated(S.One, K * self.constant + self.integral(1))
        rest = self.integral(2) - K * self.total(self.weight / self.rate)
        twice = integrated(K - u, K**2 * self.constant / 2 + rest)
        mean = d.start(MEAN).to(self.mean(), "the mean", using=[d.use(moments, "mean"), once])
        variance = d.start(VARIANCE).to(
            self.variance(), "the variance", using=[d.use(moments, "variance"), once, twice, mean]
        )
        return mean, variance


ANY_MIXTURE = Mixture(B(0), B(i), rate(i), lambda term: Sum(term, (i, 1, n)))

ERLANG_SERVICE = Mixture(
    W(0) * residue(0), W(0) * residue(i), rate(i), lambda term: Sum(term, (i, 1, k))
)
NO_LIMIT = Mixture(S.One, (1 - rho) * A(alpha), mu * alpha, over_other_zeros)


def declare_mixture(d: Draft) -> None:
    limit(d)
    waiting_time(d)
    d.parameter(n, "the number of exponentials", IsInteger(n), n >= 1)
    d.variable(i, "an index", IsInteger(i), i >= 1)
    d.name(B(i), "a weight")
    d.name(rate(i), "an exponent")


@entry(
    "limited.mixture_moments",
    "The moments of a mixture of exponentials",
    queues=["M/Ek/1", "Ej/Ek/1"],
)
def mixture_moments(d: Draft) -> None:
    r"""In Ej/Ek/1 the exponents are the numbers $\mu\alpha$, for the zeros $\alpha$ of $P$ other
    than 0, and the weights are the $B(\alpha)$."""
    declare_mixture(d)
    d.premise("The exponents of the mixture are not 0.", nonzero(rate(i)))
    law = d.premise(
        "Below $K$ the law of the wait is a constant plus exponentials.",
        equal(W(x), ANY_MIXTURE.at(x)),
    )
    mean, variance = ANY_MIXTURE.derive_moments(d, law)
    d.keep("mean", mean)
    d.keep("", variance)


def declare_erlang_service(d: Draft) -> None:
    limit(d)
    d.parameter(k, "the number of phases of a service", IsInteger(k), k >= 1)
    d.variable(i, "the number of a zero of $P$; number 0 is at 0", IsInteger(i), i >= 0)
    d.name(residue(i), r"the residue $A(\alpha)$ at that zero")
    d.name(rate(i), r"its exponent $\mu\alpha$")


@entry("limited.erlang_service_moments", "The moments of the wait in M/Ek/1", queues=["M/Ek/1"])
def erlang_service_moments(d: Draft) -> None:
    """The mean and the variance as sums over the zeros of $P$, away from load 1."""
    declare_erlang_service(d)
    name_moments(d)
    d.use(erlang_service_waiting_cdf, "scaled")
    weights = d.premise(
        "In M/Ek/1 the weights of the mixture are the residues, scaled by the atom at 0.",
        equal(B(i), W(0) * residue(i)),
    )
    for label, quantity, value in (
        ("mean", MEAN, ERLANG_SERVICE.mean()),
        ("", VARIANCE, ERLANG_SERVICE.variance()),
    ):
        general = d.use(mixture_moments, label, values={n: k})
        d.keep(
            label,
            d.start(quantity)
            .to(general.rhs, "for any mixture", using=[general])
            .to(value, "put in the weights", using=[weights]),
        )


@entry(
    "limited.variance_without_limit", "The moments in M/Ek/1 as the limit grows", queues=["M/Ek/1"]
)
def variance_without_limit(d: Draft) -> None:
    """Below load 1, as $K$ grows, the law of the wait tends to that of the queue with no limit,
    and its moments do too."""
    erlang_queue(d)
    name_moments(d)
    d.variable(x, "a waiting time", x >= 0)
    d.premise(
        "Below load 1 the zeros of $P$ other than 0 have negative real parts (Daley's Theorem 3).",
        re(alpha) < 0,
        where=[IsComplex(alpha), equal(P(alpha), 0), nonzero(alpha)],
    )
    d.converges("Below load 1 the tail of the wait falls exponentially, so it has moments.")
    law = d.start(W(x)).to(
        NO_LIMIT.at(x), "the law with no limit", using=[d.use(erlang_waiting_sf)]
    )

    def moment(order: int) -> Fact:
        weight = order * u ** (order - 1)
        each = Integral(weight * exp(NO_LIMIT.rate * u), (u, 0, oo))
        return (
            d.start(Integral(weight * (1 - W(u)), (u, 0, oo)))
            .to(-NO_LIMIT.total(NO_LIMIT.weight * each), "term by term", using=[law])
            .to(-order * NO_LIMIT.total(NO_LIMIT.weight / (-NO_LIMIT.rate) ** order), "integrate")
        )

    first, second = moment(1), moment(2)
    mean = d.premise("The mean of a wait is the integral of its tail.", equal(MEAN, first.lhs))
    d.keep("mean", mean.to(first.rhs, "the mean", using=[first]))
    variance = d.premise(
        "The mean square of a wait is the integral of its tail against $2u$.",
        equal(VARIANCE, second.lhs - MEAN**2),
    )
    d.keep("", variance.to(second.rhs - MEAN**2, "the variance", using=[second]))
