"""Expansions in powers of h as h falls to 0, with exact coefficients. LOG stands for log(h)."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp
from sympy import Add, Expr, Ne, Rational, S, Symbol

from derive.core.binding import nth_derivative, substitute
from derive.core.primitives import Exprel, Primitive

from ..algebra.binders import affine, binds
from ..algebra.context import Context
from ..defined import smooth_at

LOG = Symbol("_log")


class NoExpansionError(Exception):
    """There is none of this form, or not enough of its terms are known."""


@dataclass(frozen=True)
class Expansion:
    """The sum of terms[e]*h**e, plus terms of the power `order` or higher."""

    terms: dict[Rational, Expr]
    order: Expr

    @property
    def lowest(self) -> Expr:
        return min(self.terms, default=self.order)


class Expander:
    def __init__(self, h: Symbol, depth: int, context: Context) -> None:
        self.h, self.depth, self.context = h, depth, context

    def make(self, terms: dict[Rational, Expr], order: Expr) -> Expansion:
        self.context.proof.work.add(sum(sp.count_ops(t) for t in terms.values()) // 2)
        kept = {e: c for e, t in terms.items() if e < order and (c := self.context.factor(t)) != 0}
        order = min(order, min(kept, default=order) + self.depth)
        return Expansion({e: c for e, c in kept.items() if e < order}, order)

    def is_positive(self, c: Expr) -> bool:
        return self.context.real(c) and self.context.insist(c > 0)

    def constant(self, value: Expr) -> Expansion:
        return self.make({S.Zero: value}, S.Infinity)

    def add(self, *series: Expansion) -> Expansion:
        exponents = {e for s in series for e in s.terms}
        terms = {e: Add(*(s.terms.get(e, 0) for s in series)) for e in exponents}
        return self.make(terms, min(s.order for s in series))

    def times(self, first: Expansion, second: Expansion) -> Expansion:
        self.context.proof.work.add(10 * len(first.terms) * len(second.terms))
        terms: dict[Rational, Expr] = {}
        for e, c in first.terms.items():
            for f, d in second.terms.items():
                terms[e + f] = terms.get(e + f, S.Zero) + c * d
        return self.make(terms, min(first.order + second.lowest, second.order + first.lowest))

    def compose(self, coefficient: Callable[[int], Expr], small: Expansion) -> Expansion:
        """A power series at an expansion that tends to 0."""
        if small.lowest <= 0:
            raise NoExpansionError
        count = min(int(sp.ceiling(self.depth / small.lowest)) + 1, 4 * self.depth)
        total, power = self.constant(coefficient(0)), small
        for n in range(1, count):
            total = self.add(total, self.times(self.constant(coefficient(n)), power))
            power = self.times(power, small)
        return self.add(total, Expansion({}, power.lowest))

    def lead(self, series: Expansion) -> tuple[Expr, Rational, Expansion]:
        """(c, e, u) with the series equal to c*h**e*(1 + u)."""
        if not series.terms:
            raise NoExpansionError
        e, c = series.lowest, series.terms[series.lowest]
        plain = c.as_independent(LOG, as_Add=False)
        if plain[1].as_base_exp()[0] not in (1, LOG) or not self.context.insist(Ne(plain[0], 0)):
            raise NoExpansionError
        rest = {f - e: d / c for f, d in series.terms.items() if f != e}
        return c, e, self.make(rest, series.order - e)

    def expand(self, expr: Expr) -> Expansion:
        if self.h not in expr.free_symbols:
            return self.constant(expr)
        if expr == self.h:
            return self.make({S.One: S.One}, S.Infinity)
        if expr.is_Add:
            return self.add(*map(self.expand, expr.args))
        if expr.is_Mul:
            soaring = [
                f
                for f in expr.args
                if (f.is_Pow or isinstance(f, sp.exp)) and self.h in f.exp.free_symbols
            ]
            if len(soaring) > 1:  # They may have a limit together that none has alone.
                logarithms = (f.exp * sp.log(f.base, evaluate=not f.is_Pow) for f in soaring)
                rest = sp.Mul(*(f for f in expr.args if f not in soaring))
                return self.times(
                    self.exp(self.add(*map(self.expand, logarithms))), self.expand(rest)
                )
            first, rest = expr.as_two_terms()
            return self.times(self.expand(first), self.expand(rest))
        if expr.is_Pow and self.h in expr.exp.free_symbols:
            return self.exp(self.expand(expr.exp * sp.log(expr.base, evaluate=False)))
        if expr.is_Pow:
            return self.power(self.expand(expr.base), expr.exp)
        if isinstance(expr, sp.exp):
            return self.exp(self.expand(expr.args[0]))
        if isinstance(expr, sp.log):
            c, e, small = self.lead(self.expand(expr.args[0]))
            if c.has(LOG) or not self.is_positive(c):
                raise NoExpansionError
            return self.compose(lambda n: -(S(-1) ** n) / n if n else sp.log(c) + e * LOG, small)
        if (
            isinstance(expr, Primitive)
            and not isinstance(expr, Exprel)
            and expr.definition() is not None
        ):
            return self.expand(expr.definition())
        return self.function(expr)

    def power(self, base: Expansion, exponent: Expr) -> Expansion:
        if exponent.is_Integer and 0 < exponent <= 8:
            return self.times(base, self.power(base, exponent - 1)) if exponent > 1 else base
        c, e, small = self.lead(base)
        on_a_branch = self.context.integer(exponent) or (not c.has(LOG) and self.is_positive(c))
        if not (on_a_branch and (e * exponent).is_Rational):
            raise NoExpansionError
        scale = self.make({e * exponent: c**exponent}, S.Infinity)
        return self.times(
            scale, self.compose(lambda n: sp.expand_func(sp.binomial(exponent, n)), small)
        )

    def exp(self, series: Expansion) -> Expansion:
        if series.lowest < 0:
            c, _, _ = self.lead(series)
            if c.has(LOG) or not self.is_positive(-c):
                raise NoExpansionError
            return Expansion({}, S(4 * self.depth))
        line = affine(series.terms.get(S.Zero, S.Zero), LOG, self.context)
        if line is None or not line[1].is_Rational:
            raise NoExpansionError
        small = Expansion({e: c for e, c in series.terms.items() if e > 0}, series.order)
        scale = self.make({line[1]: sp.exp(line[0])}, S.Infinity)
        return self.times(scale, self.compose(lambda n: 1 / sp.factorial(n), small))

    def function(self, expr: Expr) -> Expansion:
        """Taylor's formula, for a function that is smooth where its one varying argument tends."""
        varying = [a for a in expr.args if self.h in a.free_symbols]
        if len(varying) != 1 or binds(expr) or not isinstance(varying[0], Expr):
            raise NoExpansionError
        inner = self.expand(varying[0])
        if isinstance(expr, sp.Abs) or inner.lowest < 0:
            return self.by_sign(expr, inner)
        centre, u = inner.terms.get(S.Zero, S.Zero), Symbol("_u")
        outer = expr.func(*(u if a is varying[0] else a for a in expr.args))
        if centre.has(LOG) or not smooth_at(sp.Lambda(u, outer), centre, self.context):
            raise NoExpansionError

        def taylor(n: int) -> Expr:
            return nth_derivative(outer, u, S(n), centre) / sp.factorial(n)

        return self.compose(taylor, self.add(inner, self.constant(-centre)))

    def by_sign(self, expr: Expr, inner: Expansion) -> Expansion:
        c, _, _ = self.lead(inner)
        signs = self.context.signs(c)
        if signs not in ({1}, {-1}) or not self.context.binding(()).real(expr.args[0]):
            raise NoExpansionError
        sign, x = (1 if signs == {1} else -1), expr.args[0]
        if isinstance(expr, sp.Abs):
            return self.times(self.constant(S(sign)), inner)
        if isinstance(expr, sp.atan):
            return self.expand(sign * sp.pi / 2 - sp.atan(1 / x))
        if isinstance(expr, sp.erf | sp.tanh):
            return self.make({S.Zero: S(sign)}, S(4 * self.depth))
        raise NoExpansionError


def expansions(
    expr: Expr, x: Symbol, point: Expr, side: int, context: Context
) -> Callable[[int], Expansion]:
    """Expand, to a given depth, at point + side*h, or at ±1/h if the point is infinite."""
    h = Symbol("_h")
    near = substitute(expr, {x: sp.sign(point) / h if point.is_infinite else point + side * h})
    return lambda depth: Expander(h, depth, context).expand(near)


def leading_term(
    expr: Expr, x: Symbol, point: Expr, side: int, context: Context
) -> tuple[Expr, Expr] | None:
    """(c, e) if the expression is c*h**e and smaller terms. If c is 0, it is at most like h**e."""
    expand, found = expansions(expr, x, point, side, context), None
    for depth in (2, 4, 8, 16):
        try:
            series = expand(depth)
        except NoExpansionError:
            continue
        found = series.terms.get(series.lowest, S.Zero), series.lowest
        if series.terms or series.order > 1:
            break
    return found
