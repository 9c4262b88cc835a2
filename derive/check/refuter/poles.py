"""Poles at irrational points, which no sample can hit: a denominator changes its sign there."""

from collections.abc import Iterator
from itertools import pairwise

import sympy as sp
from flint import acb, arb, fmpq
from sympy import Expr, Symbol

from derive.core.primitives import Primitive, Provided

from . import numbers
from .balls import Evaluator, Point
from .numbers import UndefinedError, UnknownError, Value, ball, exact
from .points import Sampler

JUMPS = (sp.floor, sp.ceiling, sp.sign, sp.Piecewise, sp.Sum, sp.Product, sp.Integral, Primitive)


def denominators(expr: Expr) -> Iterator[Expr]:
    """Those that are continuous where they have a value, and lie under no case or operator."""
    if isinstance(expr, JUMPS[3:]) and not isinstance(expr, Provided):
        return
    below = {sp.tan: sp.cos, sp.cot: sp.sin}.get(type(expr))
    if below or (expr.is_Pow and expr.exp.is_negative):
        found = below(expr.args[0]) if below else expr.base
        if not found.has(*JUMPS, sp.gamma, sp.factorial):
            yield found
    for argument in expr.args:
        yield from denominators(argument)


def zero_in_domain(below: Expr, x: Symbol, point: Point, sampler: Sampler) -> Value | None:
    """A small ball within the domain that holds a zero in x by the intermediate value theorem."""
    evaluator = Evaluator(50_000)

    def sign(at: fmpq) -> int | None:
        try:
            return numbers.sign(evaluator.value(below, {**point, x: at}))
        except (UnknownError, UndefinedError):
            return None

    allowed = sorted(
        v for v in sampler.candidates(x, point) if exact(v) and sampler.allows({**point, x: v})
    )
    for low, high in sorted(pairwise(allowed), key=lambda ends: abs(ends[0])):
        first = sign(low)
        if not first or sign(high) != -first:
            continue
        for _ in range(150):
            middle = (low + high) / 2
            low, high = (middle, high) if sign(middle) == first else (low, middle)
        around = acb(arb(low).union(arb(high)))
        try:
            bounded = ball(evaluator.value(below, {**point, x: around})).is_finite()
        except (UnknownError, UndefinedError):
            continue
        if bounded and sign(high) == -first and sampler.allows({**point, x: around}):
            return around
    return None
