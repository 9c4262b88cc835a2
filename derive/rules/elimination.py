"""Linear equations in several unknowns."""

from collections.abc import Sequence

from sympy import Expr

from derive.core.chain import Move
from derive.core.claim import Fact
from derive.core.domain import equal
from derive.core.errors import InputError

from .algebra import solve_for


def solve_together(unknowns: Sequence[Expr], facts: Sequence[Fact]) -> list[Move]:
    """One move for each unknown, to be given to `deduce` in their order.

    The first gives its unknown outright, and each later one is written in those before it.
    """
    if len(unknowns) != len(facts):
        raise InputError(f"{len(unknowns)} unknowns need as many equations, not {len(facts)}")
    gaps, moves = [fact.lhs - fact.rhs for fact in facts], []
    for unknown in reversed(unknowns):
        pivot = next((gap for gap in gaps if gap.has(unknown)), None)
        if pivot is None:
            raise InputError(f"the equations do not determine {unknown}")
        value = solve_for(unknown, Fact(equal(pivot, 0))).rhs
        gaps.remove(pivot)
        gaps = [gap.xreplace({unknown: value}) for gap in gaps]
        moves.append(Move(value, tuple(facts), lhs=unknown))
    return moves[::-1]
