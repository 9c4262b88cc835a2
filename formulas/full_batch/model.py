"""The notation of the queue that serves only complete batches."""

from sympy import Symbol

from derive.core.domain import IsInteger
from derive.core.draft import Draft

from ..notation import SERVICE, lam, m, t

QUEUES = ["M/G^m/1"]
X = Symbol("X")


def complete_batches(d: Draft) -> None:
    d.law(SERVICE)
    d.parameter(lam, "the arrival rate", lam > 0)
    d.parameter(m, "the size of a batch", IsInteger(m), m >= 1)
    d.variable(t, "the time", t >= 0)
