"""Carry a fact from one derivation into another, perhaps with other laws and values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from sympy import Expr, Symbol
from sympy.core.relational import Relational

from .binding import substitute
from .claim import Definition, Fact, unfold
from .derivation import Derivation
from .domain import Domain, IsComplex, IsReal
from .law import GeneralLaw, Law, put_laws


def abbreviations_in(fact: Fact, source: Derivation) -> list[Definition]:
    """Those in which the fact is written, in the order of their definition."""
    needed: list[Definition] = []
    for definition in reversed(source.definitions):
        texts = [fact.relation, *(d.value for d in needed)]
        if any(unfold(text, (definition,)) != text for text in texts):
            needed.insert(0, definition)
    return needed


@dataclass(frozen=True)
class Loan:
    source: Derivation
    values: Mapping[Symbol, Expr]
    laws: Mapping[str, Law | GeneralLaw]
    definitions: tuple[Definition, ...]
    """Those of the borrower."""

    def carried(self, fact: Fact) -> Fact:
        """An abbreviation that does not mean the same to the borrower is written out."""
        local = tuple(d for d in fact.definitions if not self._is_shared(d))
        conditions = [self._put(unfold(c, local)) for c in fact.domain.conditions]
        complexes = fact.domain.declared(IsComplex)
        reals = [IsReal(new) for old, new in self.values.items() if old not in complexes]
        fixed = {s for old in fact.fixed for s in self.values.get(old, old).free_symbols}
        fixed |= {x for law in self.laws.values() if isinstance(law, Law) for x in law.symbols}
        relation = self._put(unfold(fact.relation, local))
        return Fact(
            relation, Domain().given(*conditions, *reals), self.definitions, frozenset(fixed)
        )

    def where(self, fact: Fact) -> tuple[Any, ...]:
        """The conditions of a fact beyond those of its whole derivation."""
        general = {r.condition for r in self.source.requirements}
        own = Domain(tuple(c for c in fact.domain.conditions if c not in general))
        carried = self.carried(replace(fact, domain=own)).domain.conditions
        return tuple(c for c in carried if not isinstance(c, IsReal))

    def _put(self, expr: Any) -> Any:
        if isinstance(expr, Relational):
            return expr.func(self._put(expr.lhs), self._put(expr.rhs), evaluate=False)
        return put_laws(substitute(expr, self.values), self.laws)

    def _is_shared(self, definition: Definition) -> bool:
        own = next((d for d in self.definitions if d.name == definition.name), None)
        theirs = self._put(unfold(definition.value, self.source.definitions))
        return own is not None and unfold(own.value, self.definitions) == theirs
