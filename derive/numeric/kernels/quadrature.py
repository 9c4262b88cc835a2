"""Integrals, to the working precision."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise

from .elementary import inexact, is_formal
from .state import NeedsPrecisionError, Number, State, mp, once_per_call


@once_per_call
def integral(
    function: Callable[[Number], Number], low: Number, high: Number, *kinks: Number
) -> Number:
    if State.floats:
        raise NeedsPrecisionError
    start, end = inexact(low), inexact(high)
    if not start < end:
        return low - high if start == end else -integral(function, high, low, *kinks)
    cuts = [start, *sorted({k for k in map(inexact, kinks) if start < k < end}), end]
    sample = function(
        next(x for x in ((start + end) * 0.4817, start + 1, end - 1, mp.one) if start < x < end)
        if mp.isinf(start - end)
        else start + (end - start) * 0.4817
    )
    return _by_coefficients(cache(function) if is_formal(sample) else function, sample, cuts)


def _by_coefficients(
    function: Callable[[Number], Number], sample: Number, cuts: list[Number]
) -> Number:
    if not is_formal(sample):
        return mp.fsum(
            _between(lambda x: inexact(function(x)), a, b, None, 0) for a, b in pairwise(cuts)
        )

    def part(e: Number) -> Number:
        return _by_coefficients(lambda x: sample.part(function(x), e), sample.terms[e], cuts)

    return sample.like({e: part(e) for e in sample.terms})


def _between(
    function: Callable[[Number], Number], a: Number, b: Number, scale: Number, depth: int
) -> Number:
    """mpmath's tolerance is absolute, so the integrand is first scaled to about 1."""
    if scale is None:
        scale = mp.quad(lambda x: abs(function(x)), [a, b], maxdegree=3) or mp.one
    value, error = mp.quad(lambda x: function(x) / scale, [a, b], error=True)
    if abs(value) > 1e6:
        return _between(function, a, b, scale * abs(value), depth)
    # A singular end costs up to half of the digits, which the next precision makes good.
    if error < mp.eps ** (0.8 if depth < 2 else 0.4):
        return value * scale
    if depth > 12:
        raise ArithmeticError("an integral does not converge to the digits asked for")
    if mp.isinf(b - a):
        middle = (
            0
            if mp.isinf(a) and mp.isinf(b)
            else a + 8 * abs(a) + 1
            if mp.isinf(b)
            else b - 8 * abs(b) - 1
        )
    else:
        middle = (a + b) / 2
    return sum(_between(function, *ends, scale, depth + 1) for ends in ((a, middle), (middle, b)))
