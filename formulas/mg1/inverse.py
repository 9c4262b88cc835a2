"""The steps from the transform of the wait to its law, which several entries share."""

from derive.core.chain import Chain
from derive.core.draft import Draft
from derive.core.primitives import InverseLaplace

from ..notation import lam, poisson_queue, s, x
from .transform import W, waiting_lst

UNIQUE = "A right-continuous function is determined by its Laplace transform, and $W$ has one."


def invert_the_transform(d: Draft) -> Chain:
    poisson_queue(d, stable=True)
    d.variable(x, "a waiting time", x >= 0)
    transform = d.use(waiting_lst, "ordinary")
    d.converges(UNIQUE)
    return d.start(W(x)).to(
        InverseLaplace.of(transform.rhs, s, x, 0, lam), "invert the transform", using=[transform]
    )


def tail(d: Draft) -> Chain:
    law = invert_the_transform(d)
    return d.start(1 - W(x)).to(
        InverseLaplace.of(1 / s - law.rhs.body, s, x, 0, lam),
        "$1/s$ is the transform of 1",
        using=[law],
    )
