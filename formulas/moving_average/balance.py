"""From one arrival to the next: the functional equation, and its iteration."""

from sympy import Sum, Symbol, exp, factorial, oo

from derive.core.domain import IsInteger, equal
from derive.core.draft import Draft
from derive.core.entry import entry
from derive.core.functions import Function
from derive.rules import rewrite

from ..notation import j, mu, n, u, y, z
from .model import INNOVATION, QUEUES, Order, P, for_order, psi, transform_arguments, with_weights

i, tau, theta = Symbol("i"), Symbol("tau"), Symbol("theta")
P_next, k, c = (Function(name, subscripts=1) for name in ("R", "k", "c"))
P_hat, c_hat = Function("P_hat"), Function("c_hat")
JOINT = "the joint transform of the last innovations and of the number that an arrival finds"


@entry(
    "moving_average.one_gap",
    "The queue from one arrival to the next",
    sources=["pearce (3.1)", "pearce (3.2)"],
    queues=QUEUES,
)
def one_gap(d: Draft) -> None:
    """Given the innovations, a gap has a known length, and the departures that the server could
    make in it are a Poisson number. The generating function moves as if they were all made, with
    a correction for those that find no customer."""
    d.parameter(mu, "the service rate", mu > 0)
    d.parameter(tau, "the length of the gap", tau >= 0)
    d.variable(j, "a number of customers", IsInteger(j), j >= 0)
    d.variable(z, "the argument of the generating function", z >= -1, z < 0)
    d.name(P(j), "the probability, given the innovations, that an arrival finds $j$ customers")
    d.name(P_next(j), "the same for the next arrival")
    d.name(k(i), "the probability of $i$ potential departures in the gap")
    d.define(
        c(i),
        Sum(P(n) * k(n + i + 1), (n, 0, oo)),
        "the probability that the queue empties with $i$ potential departures to spare",
    )
    d.converges("Series of probabilities weighted by Poisson terms converge absolutely.")
    d.premise(
        "The next arrival finds $j$ customers if this one finds $j+i-1$ and $i$ depart.",
        equal(P_next(j), Sum(P(j + i - 1) * k(i), (i, 0, oo))),
        where=[j >= 1],
        cites="pearce (3.1)",
    )
    empty = d.premise(
        "It finds none if the potential departures outnumber those whom this one finds.",
        equal(P_next(0), Sum(P(n) * Sum(k(i), (i, n + 1, oo)), (n, 0, oo))),
        cites="pearce (3.1)",
    )
    d.start(Sum(c(i), (i, 0, oo))).to(
        Sum(P(n) * Sum(k(n + i + 1), (i, 0, oo)), (n, 0, oo)), "exchange the sums"
    ).to(P_next(0), "shift the inner index", using=[empty], cites="pearce (3.2)")
    poisson = d.premise(
        "Services are exponential, so the potential departures in a gap are a Poisson number.",
        equal(k(i), exp(-mu * tau) * (mu * tau) ** i / factorial(i)),
    )
    potential = (
        d.start(Sum(k(i) * z**-i, (i, 0, oo)))
        .to(rewrite(poisson), "the Poisson terms")
        .to(exp(-mu * tau * (1 - 1 / z)), "the exponential series")
    )
    d.remark(
        "An arrival who finds $j$ customers adds $P_j$ times the following to the generating "
        "function of the next."
    )
    correction = Sum((1 - z**-i) * k(j + i + 1), (i, 0, oo))
    d.start(Sum(k(i) * z ** (j + 1 - i), (i, 0, j)) + Sum(k(i), (i, j + 1, oo))).to(
        z ** (j + 1) * potential.lhs + correction, "complete the first sum"
    ).to(z ** (j + 1) * potential.rhs + correction, "the series above", using=[potential])


@entry(
    "moving_average.functional_equation",
    "The functional equation",
    sources=["pearce (3.4)"],
    queues=QUEUES,
)
def functional_equation(d: Draft) -> None:
    r"""The queue is a Markov chain together with the last $p$ innovations, so these are
    transformed as well. The equation is stated for $-1\le z<0$, and holds by analytic
    continuation wherever $|z-1/2|\ge1/2$."""
    order = _joint_transform(d)
    s, weight = order.s, order.b[0]
    earlier = z * P_hat(*order.shifted(theta, s), z)
    newest = INNOVATION.integral(exp(-(theta * weight + s[0]) * u), u)
    equation = d.premise(
        "In the steady state an arrival and the next have the same joint transform. Over a gap "
        r"$\tau$ the generating function is multiplied by $ze^{-\mu(1-1/z)\tau}$ and corrected, "
        "and the newest innovation in the gap is independent of the past.",
        equal(P_hat(*s, z), c_hat(*s, 1 / z) + earlier * newest),
    ).to(
        c_hat(*s, 1 / z) + earlier * psi(theta * weight + s[0]),
        "the transform of an innovation",
        cites="pearce (3.4)",
    )
    d.keep("equation", equation)


@entry(
    "moving_average.iterated_equation",
    "The functional equation, iterated",
    sources=["pearce (4.1)", "pearce (4.2)"],
    queues=QUEUES,
)
def iterated_equation(d: Draft) -> None:
    r"""Each arrival shifts the arguments of the transform, and after $p$ shifts they stand
    still. That leaves one denominator, whose only zero outside the unit circle is $z=1/T$."""
    order = _joint_transform(d)
    equation = d.use(for_order(functional_equation, order), "equation")
    still = order.fixed_point(theta)
    there = d.start(P_hat(*still, z)).to(
        c_hat(*still, 1 / z) + z * psi(theta) * P_hat(*still, z),
        "the shift leaves these arguments as they are",
        using=[equation.at(order.at(still))],
    )
    solved = d.deduce(
        equal(P_hat(*still, z), c_hat(*still, 1 / z) / (1 - z * psi(theta))),
        "solve",
        using=[there],
        cites="pearce (4.1)",
    )
    points = [list(order.s)]
    for _ in range(order.p - 1):
        points.append([x.expand().collect(theta) for x in order.shifted(theta, points[-1])])
    nested = solved.rhs
    for age in reversed(range(order.p)):
        factor = z * psi(theta * order.share(age) + order.s[age])
        nested = c_hat(*points[age], 1 / z) + factor * nested
    d.start(P_hat(*order.s, z)).to(
        nested,
        "shift until the arguments stand still",
        using=[*(equation.at(order.at(point)) for point in points), solved],
        cites="pearce (4.2)",
    )


def _joint_transform(d: Draft) -> Order:
    order = with_weights(d, least=1)
    transform_arguments(d, order)
    d.variable(z, "the argument of the generating function", z >= -1, z < 0)
    d.name(P_hat(*order.s, z), JOINT)
    d.name(c_hat(*order.s, y), r"that of the correction $\sum_i(1-y^i)c_i$, continued analytically")
    d.define(theta, mu * (1 - 1 / z))
    return order
