"""The mean and variance of a wait whose law is a mixture of exponentials."""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Expr, Integral, Sum, exp

from derive.core.claim import Fact
from derive.core.domain import IsInteger, equal, nonzero
from derive.core.draft import Draft
from derive.core.entry import entry
from derive.core.functions import Function
from derive.rules import rewrite

from ..notation import n, u, x
from .notation import MEAN, VARIANCE, K, W, i, limit, waiting_time
from .waiting import moments, name_moments

B, rate = Function("B", subscripts=1), Function("theta", subscripts=1)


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
        once = (
            d.start(Integral(W(u), (u, 0, K)))
            .to(rewrite(law), "put in the law")
            .to(K * self.constant + self.integral(1), "integrate term by term")
        )
        rest = self.integral(2) - K * self.total(self.weight / self.rate)
        twice = (
            d.start(Integral((K - u) * W(u), (u, 0, K)))
            .to(rewrite(law), "put in the law")
            .to(K**2 * self.constant / 2 + rest, "integrate term by term")
        )
        mean = d.start(MEAN).to(self.mean(), "the mean", using=[d.use(moments, "mean"), once])
        variance = d.start(VARIANCE).to(
            self.variance(), "the variance", using=[d.use(moments, "variance"), once, twice, mean]
        )
        return mean, variance


ANY_MIXTURE = Mixture(B(0), B(i), rate(i), lambda term: Sum(term, (i, 1, n)))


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
    queues=["M/Ek/1", "Ek/Ek/1"],
)
def mixture_moments(d: Draft) -> None:
    r"""In M/Ek/1 and Ek/Ek/1 the exponents are the numbers $\mu\alpha$, for the zeros $\alpha$ of
    $P$ other than 0. For M/Ek/1 the weights are $W(0)A(\alpha)$."""
    declare_mixture(d)
    d.premise("The exponents of the mixture are not 0.", nonzero(rate(i)))
    law = d.premise("The law of the wait is a mixture.", equal(W(x), ANY_MIXTURE.at(x)))
    mean, variance = ANY_MIXTURE.derive_moments(d, law)
    d.keep("mean", mean)
    d.keep("", variance)
