"""The law of the wait, by inverting its transform."""

from sympy import Sum, Symbol, exp, factorial, floor

from derive.core.domain import equal
from derive.core.draft import Draft
from derive.core.entry import entry
from derive.core.functions import Function
from derive.core.primitives import InverseLaplace
from derive.rules import geometric_series, in_radicals, invert_rational, invert_termwise

from ..laws import deterministic
from ..notation import SERVICE, beta, lam, load, n, rho, s, x
from .erlang import erlang_route, erlang_tail
from .inverse import invert_the_transform, tail
from .transform import W

F = Function("F")


def _write_out_rational_transforms(d: Draft) -> None:
    d.finish_with(invert_rational, "the transform is rational: add the residues at its poles")
    d.finish_with(in_radicals, "write out the roots")


@entry(
    "mg1.waiting_cdf",
    "The distribution function of the wait",
    queues=["M/G/1", "M/M/1", "M/D/1", "M/Ek/1"],
    plot="service=deterministic(1) lam=0.5,0.7,0.9 x=0..10",
)
def waiting_cdf(d: Draft) -> None:
    """The inverse of the Pollaczek–Khinchine transform. For Erlang service it is a sum over
    roots, and for any other rational transform a sum of residues."""
    if erlang_route(d):
        complement = erlang_tail(d)
        law = d.start(W(x)).to(1 - complement.rhs, "take the complement", using=[complement])
    else:
        law = invert_the_transform(d)
    _write_out_rational_transforms(d)
    d.result(law, otherwise={x >= 0: 0})


@entry("mg1.waiting_sf", "The tail of the wait", queues=["M/G/1", "M/M/1", "M/D/1", "M/Ek/1"])
def waiting_sf(d: Draft) -> None:
    """The probability of a wait longer than $x$ has a transform of its own, so that a small tail
    is not found as a difference from 1."""
    law = erlang_tail(d) if erlang_route(d) else tail(d)
    _write_out_rational_transforms(d)
    d.result(law, otherwise={x >= 0: 1})


@entry(
    "mg1.convolution_series",
    "The inverse as a series of convolutions",
    sources=["daley (11)", "daley (12)"],
    queues=["M/G/1"],
)
def convolution_series(d: Draft) -> None:
    r"""The solution of the balance equation that starts at 1, at any load. Below load 1 the law
    of the wait is $1-\rho$ times this function."""
    d.law(SERVICE)
    d.parameter(lam, "the arrival rate", lam > 0)
    d.variable(x, "a waiting time", x >= 0)
    d.variable(s, "the argument of the transform", s > 2 * lam)
    transform = 1 / (s - lam + lam * beta(s))
    d.define(F(x), InverseLaplace.of(transform, s, x, lam, 2 * lam), "the solution with $F(0)=1$")

    series = d.start(transform).to(
        geometric_series(-lam * beta(s) / (s - lam), n),
        r"a geometric series; its ratio is below 1 in size for $s>2\lambda$, and so on the whole "
        r"half-plane $\operatorname{Re} s>2\lambda$",
        cites="daley (11)",
    )
    d.converges(
        "The series converges uniformly on that half-plane, so it is inverted term by term."
    )
    d.result(
        d.start(F(x))
        .to(
            InverseLaplace.of(series.rhs, s, x, 2 * lam, 2 * lam),
            "expand the transform",
            using=[series],
        )
        .to(
            invert_termwise,
            r"a power of $\beta$ is the transform of a convolution",
            cites="daley (12)",
        ),
        otherwise={x >= 0: 0},
    )


@entry("mg1.md1_waiting_cdf", "The wait in M/D/1", queues=["M/D/1"])
def md1_waiting_cdf(d: Draft) -> None:
    """With a constant service time the series of convolutions is a finite sum. Its terms
    alternate, so the function of the general entry is the faster one to compute."""
    D = Symbol("D")
    d.parameter(lam, "the arrival rate", lam > 0)
    d.parameter(D, "the service time", D > 0)
    load(d, lam * D, stable=True)
    d.variable(x, "a waiting time", x >= 0)
    constant = {"service": deterministic(D)}
    law, series = d.use(waiting_cdf, laws=constant), d.use(convolution_series, laws=constant)
    term = (-lam * (x - n * D)) ** n * exp(lam * (x - n * D)) / factorial(n)
    d.converges("The transform of $W$ exists.")
    scaled = d.deduce(
        equal(W(x), (1 - rho) * series.rhs),
        "the two transforms differ by a factor",
        using=[law, series],
    )
    d.result(
        scaled.to((1 - rho) * Sum(term, (n, 0, floor(x / D))), "the terms with $nD>x$ vanish"),
        otherwise={x >= 0: 0},
    )
