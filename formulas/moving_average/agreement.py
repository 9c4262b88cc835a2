"""The linear system for any order, against Pearce's equations for order 2."""

from derive.core.domain import equal
from derive.core.draft import Draft
from derive.core.entry import entry
from derive.rules import rewrite

from ..notation import mu, y
from .any_order import E, any_order, counts, gamma, h, q
from .low_orders import C
from .model import QUEUES, T, of_order, psi
from .order_two import b0, b1, b2, order_two


@entry("moving_average.two_routes_agree", "The linear system for three weights", queues=QUEUES)
def two_routes_agree(d: Draft) -> None:
    """For $p=2$ the linear system has two unknowns, and is solved here in closed form. It gives the
    constant that Pearce's equations give, though it rests on another argument."""
    of_order(d, 2)
    d.variable(y, "1 for the queue itself and $T$ for its geometric form", y > 0, y <= 1)
    split, closed, condition = (d.use(any_order, key) for key in ("split", "closed", "condition"))
    (wanted,), older = counts("i", 2, 2), mu * (1 - y * (b0 + b1))
    newest, none, one = mu * (1 - y * b0), E(2)(y, 0, 0), E(2)(y, 0, 1)
    ends = [psi(newest) * psi(older), -mu * b2 * psi(newest, 1) * psi(older)]
    equations = [
        d.start(E(2)(y, 0, k))
        .to(
            end + q(1, 0, 1, k) * none + q(1, 0, 0, k) * one,
            "write out the sums",
            using=[closed.at({h: 0, wanted: k})],
        )
        .to(rewrite(split), "the Poisson terms")
        for k, end in enumerate(ends)
    ]
    d.use(order_two, "C")
    d.deduce(
        equal(gamma, C),
        r"take $\gamma$ times the equations at $y=T$ from those at $y=1$, and solve",
        using=[condition, *(fact.at({y: value}) for fact in equations for value in (1, T))],
    )
