"""Calculations in which each line starts where the last one ended."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from .binding import standard
from .claim import Fact
from .domain import equal

if TYPE_CHECKING:
    from .draft import Draft


@dataclass(frozen=True)
class Move:
    """What a rule proposes: the next line, and what the checker will need to confirm it."""

    rhs: Expr
    using: tuple[Fact, ...] = ()
    certificate: object = None
    lhs: Expr | None = None
    """Set by a rule that starts a new equation."""


Rule = Callable[[Expr], Move]
Cites = str | Iterable[str]


@dataclass(frozen=True)
class Chain(Fact):
    """The fact that the first line equals the last, and the means to write one more."""

    draft: "Draft | None" = field(default=None, compare=False, repr=False)
    where: tuple[Boolean, ...] = ()
    written: int = 0
    """How many lines the draft had when this chain last added one."""

    def to(
        self,
        target: Rule | Expr | int,
        reason: str,
        *,
        using: Iterable[Fact] = (),
        cites: Cites = (),
        certificate: object = None,
        instances: Mapping[Symbol, Iterable[int]] | None = None,
    ) -> "Chain":
        """Add a line: the one that a rule computes, or a form that the author types."""
        assert self.draft is not None
        computed: Any = target
        is_rule = callable(target) and not isinstance(target, Expr)
        move = computed(self.rhs) if is_rule else Move(standard(target))
        self.draft.add_step(
            equal(self.rhs, standard(move.rhs)),
            reason,
            using=(*move.using, *using),
            where=self.where,
            cites=cites,
            certificate=certificate or move.certificate,
            instances=instances,
            continues=self.written == len(self.draft.lines),
        )
        return self.draft.chain(self.lhs, standard(move.rhs), self.where, len(self.draft.lines))
