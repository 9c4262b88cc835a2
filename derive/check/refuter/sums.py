"""Infinite sums, with a bound on the tail where the growth of the terms gives one."""

from collections.abc import Callable

import sympy as sp
from flint import acb, acb_mat, acb_series, arb, ctx, fmpq
from sympy import Expr, S, Symbol

from derive.core.binding import parts, substitute
from derive.core.domain import IsInteger

from ..algebra.ring import RingFullError, TooHardError
from ..methods.growth import Growth, H, U, growth, majorants
from . import numbers
from .asymptotics import SYMBOLIC_WORK, new_context, with_numbers
from .balls import Evaluator, Point
from .numbers import UndefinedError, UnknownError, Value, ball, blurred, whole

MOST_TERMS = 8192


def infinite_sum(node: Expr, point: Point, evaluator: Evaluator) -> Value:
    body, k, low, high = parts(node)
    if not low.is_infinite:
        return _upwards(body, k, evaluator.value(low, point), point, evaluator)
    top = fmpq(-1) if high.is_infinite else evaluator.value(high, point)
    below = _upwards(substitute(body, {k: -k}), k, -top, point, evaluator)
    above = [_upwards(body, k, fmpq(0), point, evaluator)] if high.is_infinite else []
    return numbers.total([below, *above])


def _upwards(body: Expr, k: Symbol, first: Value, point: Point, evaluator: Evaluator) -> Value:
    if not whole(first):
        raise UnknownError
    terms: list[Value] = []

    def partial(count: int) -> Value:
        while len(terms) < count:
            terms.append(ball(evaluator.value(body, {**point, k: first + len(terms)})))
        return numbers.total(terms[:count])

    if isinstance(partial(4), acb_series):
        raise UnknownError
    evaluator.fuel -= SYMBOLIC_WORK
    plain = with_numbers(body, point, keep=k)
    own, bounds = growth(plain, k), _majorants(plain, k)
    count = 32
    while count <= MOST_TERMS:
        head, start = partial(count), first + count
        tolerance = (max(abs(t).upper() for t in terms) + arb(2) ** -ctx.prec) * arb(2) ** (
            20 - ctx.prec
        )
        if bounds is None:
            last = max(abs(t).upper() for t in terms[-count // 4 :])
            if last < tolerance and not head.is_zero():
                evaluator.estimated = True
                return blurred(head, tolerance * 10**6)
        elif start > 0:
            tail = sum((_tail(b, k, start, point, evaluator) for b in bounds), arb(0))
            last_chance = count == MOST_TERMS or evaluator.fuel < 20 * count
            if tail < tolerance or (tail.is_finite() and last_chance):
                return blurred(head, acb(tail))
            if own is not None and not tail.is_finite():
                alive = ball(evaluator.value(body, {**point, k: start})) != 0
                if alive and _ratio(own, start, point, evaluator) > 0:
                    slow = _on_the_edge(own, start, partial, first, point, evaluator)
                    if slow is not None:
                        return slow
        count *= 2
    raise UnknownError


def _majorants(term: Expr, k: Symbol) -> list[Expr] | None:
    context = new_context().assume(IsInteger(k), k >= 32)
    if term.free_symbols - {k}:
        return [term] if growth(term, k) else None
    try:
        return majorants(term, k, context)
    except (TooHardError, RingFullError):
        return None


def _ratio(rate: Growth, start: fmpq, point: Point, evaluator: Evaluator) -> arb:
    """A ball that holds the size of `rate.ratio` at every index from `start` on."""
    half = arb(1 / (2 * start))
    wide = {**point, H: acb(half + arb(0, half.upper())), U: acb(arb(0.5, 0.5))}
    return abs(ball(evaluator.value(rate.ratio, wide)))


def _tail(term: Expr, k: Symbol, start: fmpq, point: Point, evaluator: Evaluator) -> arb:
    rate = growth(term, k)
    if rate is not None and rate.order.is_Rational and rate.order <= 0:
        scale = abs(ball(numbers.power(start, evaluator.value(rate.order, {}))))
        ratio = (_ratio(rate, start, point, evaluator) * scale).upper()
        if ratio < 1:
            return abs(ball(evaluator.value(term, {**point, k: start}))) / (1 - ratio)
    return arb.pos_inf()


def _on_the_edge(
    rate: Growth,
    start: fmpq,
    partial: Callable[[int], Value],
    first: fmpq,
    point: Point,
    evaluator: Evaluator,
) -> Value | None:
    """Decide a series whose terms do not yet shrink geometrically, or return None."""
    if not rate.order.is_Rational or rate.order < 0:
        return None
    if rate.order > 0 or abs(ball(evaluator.value(rate.limit, point))) > 1:
        raise UndefinedError("diverges")
    limit, exponent = sp.expand(rate.limit), rate.exponent
    if limit not in (S.One, S.NegativeOne) or not exponent.is_Rational:
        if abs(abs(ball(evaluator.value(limit, point))) - 1) < 0.005:
            raise UnknownError
        return None
    if exponent >= (-1 if limit == 1 else 0):  # Gauss's test
        raise UndefinedError("diverges")
    # Richardson: the tail from n on is a series in 1/n, with a first power that is known.
    evaluator.estimated = True
    power = evaluator.value(exponent + int(limit == 1), {})
    estimates = []
    for size in (24, 32):
        counts = [int(start - first) + 64 + 8 * i for i in range(size)]
        rows = [
            [1, *(acb((first + n) / start) ** acb(power - j) for j in range(size - 1))]
            for n in counts
        ]
        sums = acb_mat([[partial(n).mid()] for n in counts])
        with numbers.precision(ctx.prec + 400):
            estimates.append(acb_mat(rows).mid().solve(sums)[0, 0])
    return blurred(
        estimates[1], abs(estimates[1] - estimates[0]) * 1000 + arb(2) ** (120 - ctx.prec)
    )
