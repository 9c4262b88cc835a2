"""The equation of the busy period, by collective marks."""

from sympy import Lambda, Sum, exp, oo

from derive.core.chain import Chain
from derive.core.domain import equal
from derive.core.draft import Draft
from derive.core.entry import entry
from derive.core.functions import Function
from derive.core.primitives import LeastRoot, PoissonTerm
from derive.rules import rewrite

from ..notation import SERVICE, beta, busy_root, k, lam, s, x, y, z

delta, D = Function("delta"), Function("D")


def poisson_input(d: Draft) -> None:
    d.law(SERVICE)
    d.parameter(lam, "the arrival rate", lam > 0)


def first_service(d: Draft) -> Chain:
    """Condition on the number of arrivals during the first service."""
    d.variable(s, "the argument of the transform", s >= 0)
    d.variable(z, "the argument of the generating function", z >= 0, z <= 1)
    d.variable(x, "the first service time", x >= 0)
    d.variable(y, "the probability that each later busy period is spared", y >= 0, y <= 1)
    spared = d.name(D(x, y, s, z), "the probability that a busy period is spared, given $x$")
    return d.premise(
        "Let catastrophes come at rate $s$, and mark each customer with probability $1-z$. A busy "
        "period is spared both if its first service and its first customer are, and so are the "
        "independent busy periods of the $k$ who arrive during that service.",
        equal(spared, z * exp(-s * x) * Sum(PoissonTerm(k, lam * x) * y**k, (k, 0, oo))),
    )


@entry(
    "busy.joint_transform",
    "The equation of the busy period",
    sources=["runnenburg (2.21)", "runnenburg (2.23)", "runnenburg (2.24)"],
    queues=["M/G/1"],
)
def joint_transform(d: Draft) -> None:
    r"""The joint transform $\mathrm{E}\,e^{-sT}z^N$ of the length $T$ of a busy period and the
    number $N$ served in it, at any load. An endless busy period contributes 0."""
    poisson_input(d)
    d.name(delta(s, z), "the joint transform of a busy period's length and the number served")
    given = first_service(d).to(
        z * exp(-(s + lam - lam * y) * x), "the exponential series", cites="runnenburg (2.21)"
    )
    averaged = SERVICE.integral(given.lhs, x)
    d.converges("The probability that a busy period is spared has a mean over the first service.")
    least = d.premise(
        "That mean adds one generation of customers to a busy period. Repeated from $y=0$, it "
        "rises to its least fixed point, the probability that the period ends and is spared.",
        equal(delta(s, z), LeastRoot(Lambda(y, averaged))),
    )
    branching = (
        d.start(averaged)
        .to(rewrite(given), "average over the first service")
        .to(z * beta(s + lam - lam * y), "the transform of its law", cites="runnenburg (2.23)")
    )
    d.result(
        least.to(
            busy_root(s, z), "put in the mean", using=[least, branching], cites="runnenburg (2.24)"
        )
    )


@entry(
    "busy.duration_lst",
    "The transform of the length of a busy period",
    queues=["M/G/1"],
    plot="service=deterministic(1) lam=0.5,1,2 s=0..2",
)
def duration_lst(d: Draft) -> None:
    """At $s=0$ this is the probability that the busy period ends, which is below 1 in overload."""
    poisson_input(d)
    d.variable(s, "the argument of the transform", s >= 0)
    joint = d.use(joint_transform).at({z: 1})
    d.result(d.start(delta(s, 1)).to(busy_root(s), "mark nobody", using=[joint]))
