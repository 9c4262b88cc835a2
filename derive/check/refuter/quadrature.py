"""Integrals by the double exponential rule, cut at the integrand's kinks and poles."""

from itertools import pairwise

import sympy as sp
from flint import acb, acb_series, arb, ctx, fmpq
from sympy import Expr, S, Symbol

from derive.core.binding import parts, substitute

from ..methods.growth import growth
from . import numbers
from .asymptotics import SYMBOLIC_WORK, leading, with_numbers
from .balls import Evaluator, OutOfFuelError, Point
from .landmarks import critical, zeros
from .numbers import UndefinedError, UnknownError, Value, ball, blurred, exact

End = Value | None
"""A limit of integration. None is an infinite one."""


def integral(node: Expr, point: Point, evaluator: Evaluator) -> Value:
    body, x, low, high = parts(node)
    if low is S.Infinity or high is S.NegativeInfinity:
        return -integral(sp.Integral(body, (x, high, low)), point, evaluator)
    start, end = (None if e.is_infinite else evaluator.value(e, point) for e in (low, high))
    way = 1 if start is None or end is None else numbers.sign(numbers.total([end, -start]))
    if way == 0:
        return fmpq(0)
    start, end = (start, end)[::way]
    marks = [z for e in critical(body) for z in zeros(e, x, point, evaluator, nearly=True)]
    inside = sorted({z for z in marks if _before(start, z) and _before(z, end)})
    cuts = [start, *(inside or ([fmpq(0)] if start is None and end is None else [])), end]
    try:
        pieces = [_piece(body, x, a, b, point, evaluator) for a, b in pairwise(cuts)]
    except OutOfFuelError:
        raise
    except UnknownError:
        _look_for_divergence(with_numbers(body, point, keep=x), x, cuts, evaluator)
        raise
    evaluator.estimated = True
    return way * numbers.total(pieces)


def _before(a: End, b: End) -> bool:
    return a is None or b is None or bool(ball(a).real < ball(b).real)


def _piece(body: Expr, x: Symbol, a: End, b: End, point: Point, evaluator: Evaluator) -> Value:
    def weighted(u: arb) -> acb:
        e, speed = (arb.pi() / 2 * u.sinh()).exp(), arb.pi() / 2 * u.cosh()
        if a is None or b is None:
            place, weight = (ball(b) - e if a is None else ball(a) + e), e * speed
        else:
            width = ball(b) - ball(a)
            place = ball(a) + width / (1 + e**-2) if u < 0 else ball(b) - width / (1 + e**2)
            weight = 2 * width * speed / (e + 1 / e) ** 2
        try:
            value = ball(evaluator.value(body, {**point, x: place}))
        except UndefinedError as error:
            raise UnknownError from error
        if isinstance(value, acb_series) or not value.is_finite():
            raise UnknownError
        return value * weight

    digits = arb(2) ** -min(ctx.prec // 2, 320)
    with numbers.precision(ctx.prec * 2 + 100):
        step = arb(1) / 4
        terms, reach = [weighted(arb(0))], []
        for way in (-1, 1):
            for count in range(1, 28):
                terms.append(weighted(way * count * step))
                size = sum(abs(t) for t in terms)
                if count > 6 and abs(terms[-1]) + abs(terms[-2]) <= digits * size / 10**6:
                    break
            else:
                raise UnknownError
            reach.append(way * count)
        total = sum(terms) * step
        for level in range(1, 6 if ctx.prec < 400 else 8):
            step /= 2
            odd = range(reach[0] * 2**level + 1, reach[1] * 2**level, 2)
            before, total = total, total / 2 + sum(weighted(j * step) for j in odd) * step
            if abs(total - before) <= digits * size and size > 0:
                return blurred(total, digits * size * 100)
        if size == 0 and total == 0:
            return total
    raise UnknownError


def _look_for_divergence(body: Expr, x: Symbol, cuts: list[End], evaluator: Evaluator) -> None:
    for a, b in pairwise(cuts):
        for end, side in ((a, 1), (b, -1)):
            evaluator.fuel -= SYMBOLIC_WORK
            if end is None and _diverges_far_out(substitute(body, {x: -side * x}), x, evaluator):
                raise UndefinedError("diverges at infinity")
            if exact(end) and _at_least(leading(body, x, numbers.rational(end), side), -1):
                raise UndefinedError(f"diverges at {x} = {end}")


def _at_least(term: tuple[Expr, Expr] | None, power: int) -> bool:
    """Whether a leading term is at least as large as h**power, with no logarithm to tip it."""
    return term is not None and bool(
        term[1] < power or (term[1] == power and not term[0].free_symbols)
    )


def _diverges_far_out(body: Expr, x: Symbol, evaluator: Evaluator) -> bool:
    """A single wave converges only if its height dies away. I(a*x) grows as exp(a*x)/sqrt(x)."""
    factors, waves = [], 0
    for factor in sp.Mul.make_args(body):
        special = isinstance(factor, sp.sin | sp.cos | sp.besseli) and factor.args[-1].has(x)
        slope = factor.args[-1].diff(x) if special else S.Zero
        if (
            isinstance(factor, sp.besseli)
            and slope.is_positive
            and slope.is_number
            and factor.args[0].is_number
        ):
            factor = sp.exp(slope * x) / sp.sqrt(x)
        elif isinstance(factor, sp.sin | sp.cos) and slope.is_nonzero and slope.is_number:
            factor, waves = S.One, waves + 1
        factors.append(factor)
    height = sp.Mul(*factors)
    rate = growth(height, x)
    if (
        rate is not None
        and rate.order == 0
        and rate.limit.is_number
        and abs(ball(evaluator.value(rate.limit, {}))) > 1
    ):
        return True
    return waves <= 1 and _at_least(leading(sp.powsimp(height), x, S.Infinity, 1), 1 - waves)
