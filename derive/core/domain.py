"""Conditions on symbols. A symbol is real unless it is declared complex."""

from dataclasses import dataclass
from typing import Any

from sympy import Basic, Eq, Expr, Ne, S, Symbol, sympify
from sympy.logic.boolalg import Boolean


class Membership(Boolean):
    """That an expression lies in one of the sets of numbers."""

    word = ""

    def __new__(cls, expr: Any) -> Any:
        expr = sympify(expr, strict=True)
        if expr.is_Rational:
            return S(expr.is_Integer or cls is not IsInteger)
        return Basic.__new__(cls, expr)

    def _sympystr(self, printer: Any) -> str:
        return f"{printer.doprint(self.args[0])} {self.word}"


class IsInteger(Membership):
    word = "integer"


class IsReal(Membership):
    word = "real"


class IsComplex(Membership):
    word = "complex"


def equal(lhs: Any, rhs: Any) -> Eq:
    """An equation that SymPy will not try to decide."""
    return Eq(lhs, rhs, evaluate=False)


def nonzero(expr: Expr) -> Ne:
    return Ne(expr, 0, evaluate=False)


@dataclass(frozen=True)
class Domain:
    conditions: tuple[Boolean, ...] = ()

    def given(self, *conditions: Boolean) -> "Domain":
        merged = dict.fromkeys((*self.conditions, *conditions))
        return Domain(tuple(c for c in merged if c is not S.true))

    def declared(self, kind: type[Membership]) -> set[Symbol]:
        members = (c.args[0] for c in self.conditions if isinstance(c, kind))
        return {m for m in members if m.is_Symbol}
