"""Expressions as plain text, in SymPy's spelling but in a person's order."""

from typing import Any

from sympy import Expr
from sympy.printing.str import StrPrinter

from .ordering import ordered_terms


class _Printer(StrPrinter):
    def _as_ordered_terms(self, expr: Expr, order: Any = None) -> list[Expr]:
        return ordered_terms(expr)

    def _print_Relational(self, expr: Any) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op.replace('==', '=')} {self._print(expr.rhs)}"

    def _print_Not(self, expr: Any) -> str:
        return f"not {self._print(expr.args[0])}"

    def _print_And(self, expr: Any) -> str:
        return " and ".join(
            f"({self._print(c)})" if c.func.__name__ == "Or" else self._print(c) for c in expr.args
        )

    def _print_Or(self, expr: Any) -> str:
        return " or ".join(map(self._print, expr.args))


def text(expr: Any) -> str:
    return _Printer().doprint(expr)
