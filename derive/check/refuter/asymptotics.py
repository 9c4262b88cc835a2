"""Limits and divergence at one point of the domain, where every parameter is a number."""

from contextlib import suppress

import sympy as sp
from flint import acb, arb, ctx, fmpq
from sympy import Expr, S, Symbol

from derive.core.binding import apply, substitute

from ..algebra.context import Context, Proof
from ..algebra.ring import Ring, RingFullError, TooHardError
from ..methods import limits
from ..methods.expansions import LOG, leading_term
from . import numbers
from .balls import Evaluator, Point
from .numbers import UndefinedError, UnknownError, Value, ball, exact

SYMBOLIC_WORK = 500
"""The fuel that a question to the algebra costs."""


def with_numbers(expr: Expr, point: Point, keep: Symbol | None = None) -> Expr:
    values = {s: numbers.rational(v) for s, v in point.items() if exact(v) and s != keep}
    # SymPy would write out a factorial or a power of any size.
    large = {s for s, v in values.items() if abs(v) > 2000 or v.q > 2000}
    risky = [e.exp for e in expr.atoms(sp.Pow)] + list(
        expr.atoms(sp.gamma, sp.factorial, sp.binomial)
    )
    if any(e.free_symbols & large for e in risky):
        raise UnknownError
    return substitute(expr, values)


def new_context() -> Context:
    return Context(Proof(Ring(64)))


def leading(expr: Expr, x: Symbol, end: Expr, side: int) -> tuple[Expr, Expr] | None:
    """The leading term of an expression in x alone, if it is certainly not 0."""
    context = new_context()
    near = context.binding((context.dummy > 1000,) if end is S.Infinity else ())
    try:
        found = leading_term(substitute(expr, {x: context.dummy}), context.dummy, end, side, near)
        plain = found is not None and not expr.free_symbols - {x}
        return found if plain and found and near.nonzero(found[0].subs(LOG, -1000)) else None
    except (TooHardError, RingFullError):
        return None


def limit(node: Expr, point: Point, evaluator: Evaluator) -> Value:
    with suppress(UnknownError):
        return _by_approach(node, point, evaluator)
    evaluator.fuel -= 10 * SYMBOLIC_WORK
    function, end = (with_numbers(a, point) for a in node.args)
    if not function.free_symbols | end.free_symbols:
        context = new_context()
        try:
            found = limits.limit(apply(function, context.dummy), context.dummy, end, 1, context)
        except (TooHardError, RingFullError):
            found = None
        if found is not None:
            return evaluator.value(found, {})
        term = leading(function.expr, function.variables[0], end, 1)
        if term is not None and (term[1] < 0 or (term[1] == 0 and term[0].has(LOG))):
            raise UndefinedError("diverges")
    raise UnknownError


def _by_approach(node: Expr, point: Point, evaluator: Evaluator) -> Value:
    function, end = node.args

    def near(digits: int) -> acb:
        h = fmpq(1, 3 * 10**digits + 1) * fmpq(7, 5)
        x = (
            int(sp.sign(end)) / h
            if end.is_infinite
            else numbers.total([evaluator.value(end, point), h])
        )
        return ball(evaluator.value(function.expr, {**point, function.variables[0]: x}))

    # The precision has been raised for the sizes of the numbers in the claim and in the point.
    digits = ctx.prec // 6
    with numbers.precision(ctx.prec * 12):
        try:
            far, close, closest = near(digits), near(2 * digits), near(4 * digits)
        except UndefinedError as error:
            raise UnknownError from error
        gap = abs(closest - close)
        if not gap < abs(close - far) * arb(10) ** -10 + arb(10) ** -100:
            raise UnknownError
        evaluator.estimated = True
        return numbers.blurred(closest, gap * 1000 + arb(10) ** -100)
