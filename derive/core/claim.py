"""What is known (a fact) and what is to be checked (a claim)."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sympy import Eq, Expr, Symbol, sympify
from sympy.core.relational import Relational

from .binding import expand_name, substitute
from .domain import Domain, IsComplex, IsReal
from .errors import InputError
from .functions import Call


@dataclass(frozen=True)
class Definition:
    """A symbol, or a function at distinct symbols, that abbreviates an expression."""

    name: Expr
    value: Expr
    meaning: str = field(default="", compare=False)


def unfold(expr: Any, definitions: tuple[Definition, ...]) -> Any:
    """Write out every abbreviation. A definition may use those before it."""
    for definition in reversed(definitions):
        expr = expand_name(expr, definition.name, definition.value)
    return expr


@dataclass(frozen=True)
class Fact:
    """A relation that holds wherever the conditions of its domain do."""

    relation: Relational
    domain: Domain = field(default_factory=Domain)
    definitions: tuple[Definition, ...] = ()
    fixed: frozenset[Symbol] = frozenset()
    """The model's parameters. Its unknown functions depend on them without showing it."""

    @property
    def lhs(self) -> Expr:
        return self.relation.lhs

    @property
    def rhs(self) -> Expr:
        return self.relation.rhs

    @property
    def is_equation(self) -> bool:
        return isinstance(self.relation, Eq)

    def unfolded(self) -> "Fact":
        conditions = (unfold(c, self.definitions) for c in self.domain.conditions)
        relation = unfold(self.relation, self.definitions)
        return Fact(relation, Domain().given(*conditions), (), self.fixed)

    def may_vary(self, symbol: Symbol) -> bool:
        """Whether the fact stays true, of the same functions, at other values of a symbol."""
        if symbol not in self.fixed:
            return True
        calls = unfold(self.relation, self.definitions).atoms(Call)
        return all(symbol in call.arguments for call in calls)

    def at(self, values: Mapping[Symbol, Any]) -> "Fact":
        """The fact at other values. The checker will ask that these meet its conditions."""
        for symbol in values:
            if not self.may_vary(symbol):
                raise InputError(f"the functions in {self.relation} depend on {symbol} unseen")
        values = {old: sympify(new, strict=True) for old, new in values.items()}
        affected = tuple(
            d
            for d in self.definitions
            if (unfold(d.value, self.definitions).free_symbols - d.name.free_symbols) & set(values)
        )

        def put(expr: Any) -> Any:
            return substitute(unfold(expr, affected), values)

        kept = [put(c) for c in self.domain.conditions if not isinstance(c, IsComplex)]
        complexes = self.domain.declared(IsComplex)
        reals = [IsReal(new) for old, new in values.items() if old not in complexes]
        domain = Domain().given(*map(IsComplex, complexes - set(values)), *reals, *kept)
        relation = self.relation.func(put(self.lhs), put(self.rhs), evaluate=False)
        return replace(self, relation=relation, domain=domain)


@dataclass(frozen=True)
class Claim:
    """That a relation holds on the whole of a domain, given some facts."""

    relation: Relational
    domain: Domain = field(default_factory=Domain)
    facts: tuple[Fact, ...] = ()
    definitions: tuple[Definition, ...] = ()
    certificate: object = None
    """A hint for a prover, which checks it."""
    convergent: bool = False
    """Whether a premise says that sums and integrals of unknown functions converge absolutely."""
    instances: tuple[tuple[Symbol, tuple[int, ...]], ...] = ()
    """Values of symbols at which to try a proof, if the general one fails."""
    written: tuple[Expr, ...] = ()
    """The two sides with the parts that SymPy has cancelled, as in x/x, which must be defined."""
    suspect: tuple[tuple[Expr | str, Any], ...] = ()
    """A point, functions, and laws by role, at which to look for a counterexample first."""

    @property
    def is_bare(self) -> bool:
        """Whether it stands alone, as a user's identity does, and not within a derivation."""
        return not (self.facts or self.definitions or self.convergent)
