"""A list of conditions as a mathematician writes it: 0 < z < 1, and j, k in Z."""

from collections.abc import Iterable
from typing import Any

import sympy as sp

from derive.core.domain import IsInteger

from .printer import RELATIONS, Printer

BOUNDS = (sp.Lt, sp.Le, sp.Gt, sp.Ge)


def listed(conditions: Iterable[Any], latex: Printer) -> list[str]:
    pending = list(dict.fromkeys(conditions))
    integers = [c for c in pending if isinstance(c, IsInteger)]
    turned = (c.reversed if isinstance(c, BOUNDS) and c.lhs.is_number else c for c in pending)
    pending = [c for c in turned if c not in integers]
    strict = [c for c in pending if isinstance(c, sp.Lt | sp.Gt)]
    pending = [c for c in pending if c in strict or getattr(c, "strict", None) not in strict]
    names = "".join(f"{latex(c.args[0])}, " for c in integers[:-1])
    found = [names + latex(integers[-1])] if integers else []
    while pending:
        first = pending.pop(0)
        other = next((c for c in pending if _brackets(first, c)), None)
        if other is None:
            found.append(latex(_balanced(first)))
            continue
        pending.remove(other)
        low, high = (first, other) if first.gts == first.lhs else (other, first)
        found.append(f"{latex(low.rhs)} {RELATIONS[low.reversed.rel_op]} {latex(high)}")
    return found


def _brackets(first: Any, second: Any) -> bool:
    """Whether the two bound their left side, one from below and one from above."""
    if not (isinstance(first, BOUNDS) and isinstance(second, BOUNDS) and first.lhs == second.lhs):
        return False
    return bool((first.gts == first.lhs) != (second.gts == second.lhs))


def _balanced(condition: Any) -> Any:
    """a - b != 0 is a != b."""
    terms = sp.Add.make_args(condition.lhs) if isinstance(condition, sp.Ne) else ()
    negative = [term for term in terms if term.could_extract_minus_sign()]
    if len(terms) != 2 or len(negative) != 1 or condition.rhs != 0:
        return condition
    sides = sorted((condition.lhs - negative[0], -negative[0]), key=lambda side: side.is_number)
    return sp.Ne(*sides, evaluate=False)
