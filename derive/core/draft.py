"""The page on which a derivation is written. Nothing here decides whether a line is true."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, Protocol

from sympy import And, Eq, Expr, S, Symbol
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from .binding import is_pattern, standard
from .borrowing import Loan, abbreviations_in
from .chain import Chain, Cites, Move, Rule
from .claim import Claim, Definition, Fact, unfold
from .derivation import (
    Cases,
    Derivation,
    Line,
    Notation,
    Premise,
    Remark,
    Result,
    Step,
    Use,
    WrongForm,
)
from .domain import Domain, IsInteger, equal
from .entry import Entry
from .errors import InputError
from .functions import Call
from .law import GeneralLaw, Law, Requirement, laws_in
from .text import text


def _labels(cites: Cites) -> tuple[str, ...]:
    return (cites,) if isinstance(cites, str) else tuple(cites)


def _hints(values: Mapping[Expr | str, Any]) -> dict[Expr | str, Any]:
    return {k: v if isinstance(v, Law) else standard(v) for k, v in values.items()}


def _relation(relation: Relational) -> Relational:
    if not isinstance(relation, Relational):
        raise InputError(f"expected an equation or an inequality, not {relation}: use equal(a, b)")
    return relation.func(standard(relation.lhs), standard(relation.rhs), evaluate=False)


def _where(fact: Fact) -> Boolean:
    return And(*fact.where) if isinstance(fact, Chain) else S.true


class Usable(Protocol):
    """A formula of the public interface."""

    def _as_entry(self) -> Entry: ...


class Draft:
    """Collects notation, premises and steps. `given` holds what the user has bound, by name."""

    def __init__(self, given: Mapping[str, Any] | None = None) -> None:
        self.given = dict(given or {})
        self.lines: list[Line] = []
        self.notation: dict[Expr, str] = {}
        self.laws: dict[str, GeneralLaw] = {}
        self.lists: list[str] = []
        self.inputs: list[Symbol] = []
        self.variables: set[Symbol] = set()
        self.requirements: list[Requirement] = []
        self.definitions: list[Definition] = []
        self.standing: list[Fact] = []
        self.facts: dict[str, Fact] = {}
        self.pinned: dict[Symbol, Expr] = {}
        self.outcome: Result | None = None
        self.finishing: list[tuple[Rule, str]] = []
        self.convergent = False
        self.recurrences: list[tuple[Call, Cases]] = []
        self.simultaneous: frozenset[str] = frozenset()
        self.model: dict[Expr | str, Any] = {}

    # Notation

    def law(self, general: GeneralLaw) -> Law | None:
        """Declare a general law. Returns the user's choice, for an entry with several routes."""
        self.laws[general.role] = general
        return self.given.get(general.role)

    def numbers(self, name: str, default: Sequence[Any]) -> list[Expr]:
        """A list that the user gives, such as weights, or else the default."""
        self.lists.append(name)
        return [standard(value) for value in self.given.get(name, default)]

    def parameter(self, symbol: Symbol, meaning: str, *conditions: Boolean) -> None:
        """Declare a constant of the model. Its unknown functions may depend on it."""
        if symbol != Symbol(str(symbol)):
            raise InputError(f"{symbol} must be a plain Symbol; state its properties as conditions")
        self.notation[symbol] = meaning
        if symbol not in self.inputs:
            self.inputs.append(symbol)
        for condition in conditions:
            wanted = f"be an {condition.word}" if isinstance(condition, IsInteger) else ""
            self.require(
                condition, f"{symbol} ({meaning}) must {wanted or f'satisfy {text(condition)}'}"
            )

    def variable(self, symbol: Symbol, meaning: str, *conditions: Boolean) -> None:
        """Declare an argument of the model's functions. A fact can be taken `at` other values."""
        self.parameter(symbol, meaning, *conditions)
        self.variables.add(symbol)

    def name(self, call: Call, meaning: str) -> Call:
        """Say what an unknown function stands for."""
        self.notation[call] = meaning
        return call

    def require(self, condition: Boolean, message: str) -> None:
        """Narrow the domain. The numeric function refuses other inputs with this message."""
        if all(condition != known.condition for known in self.requirements):
            self.requirements.append(Requirement(condition, message))

    def define(self, name: Expr, value: Any, meaning: str = "") -> Expr:
        """Abbreviate an expression by a symbol, or by a function at distinct symbols."""
        definition = Definition(name, standard(value), meaning)
        if not (name.is_Symbol or is_pattern(name)):
            raise InputError(f"{name} cannot be defined: give a symbol or a function of symbols")
        for known in self.definitions:
            if known == definition:
                return name
            if known.name == name:
                raise InputError(f"{name} is defined as both {known.value} and {value}")
        self.definitions.append(definition)
        self.lines.append(definition)
        return name

    def pin(self, values: Mapping[Symbol, Expr]) -> None:
        """Give parameters their values in the result, as when a route reads k off a law."""
        self.pinned.update(values)

    # What is assumed

    def premise(
        self,
        text: str,
        relation: Relational | None = None,
        *,
        where: Iterable[Boolean] = (),
        cites: Cites = (),
    ) -> Chain:
        """State an argument that algebra cannot check, and the relation that it yields."""
        where = tuple(where)
        stated = None if relation is None else _relation(relation)
        self.lines.append(Premise(text, stated, where, _labels(cites)))
        fact = self._known(equal(0, 0) if stated is None else stated, where)
        return Chain(**vars(fact), draft=self, where=where, written=-1)

    def converges(self, text: str) -> None:
        """State as a premise that sums, integrals and derivatives of unknown functions exist,
        and may be taken in any order."""
        self.premise(text)
        self.convergent = True

    def example(self, model: Mapping[Expr | str, Any]) -> None:
        """Give the refuter functions (and laws, by role) that satisfy the premises.

        It needs them where it cannot solve the facts that a step uses. It checks them first.
        """
        self.model.update(_hints(model))

    def use(
        self,
        source: Entry | Usable,
        label: str = "",
        *,
        values: Mapping[Symbol, Any] | None = None,
        laws: Mapping[str, Law | GeneralLaw] | None = None,
    ) -> Fact:
        """Take the result of another entry, or a fact that it keeps under a label.

        `values` and `laws` specialise that entry's whole model, its unknown functions included.
        """
        derivation = general(source if isinstance(source, Entry) else source._as_entry())
        if label not in derivation.facts:
            known = ", ".join(repr(key) for key in derivation.facts) or "none"
            raise InputError(f"{derivation.name} keeps no fact {label!r}; it keeps {known}")
        changes = {old: standard(new) for old, new in (values or {}).items()}

        if not changes and not laws:
            taken = {*self.notation, *(d.name for d in self.definitions)}
            for definition in abbreviations_in(derivation.facts[label], derivation):
                if definition.name not in taken:
                    self.define(definition.name, definition.value, definition.meaning)
        loan = Loan(derivation, changes, laws or {}, tuple(self.definitions))
        fact = loan.carried(derivation.facts[label])
        self.standing += [
            f for f in map(loan.carried, derivation.standing) if f not in self.standing
        ]
        named = {call.name for call in fact.relation.atoms(Call)}
        named -= {known.name for known in self.notation}
        for note in derivation.notation:
            if isinstance(note.name, Call) and note.name.name in named:
                self.notation[note.name] = note.meaning
        self.lines.append(Use(derivation, fact.relation, loan.where(derivation.facts[label])))
        return fact

    # What is checked

    def start(self, expr: Any, *, where: Iterable[Boolean] = ()) -> Chain:
        """Begin a calculation, perhaps on a part of the domain. Continue it with `to`."""
        return self.chain(standard(expr), standard(expr), tuple(where), -1)

    def deduce(
        self,
        statement: Relational | Move,
        reason: str,
        *,
        using: Iterable[Fact] = (),
        where: Iterable[Boolean] = (),
        cites: Cites = (),
        certificate: object = None,
        instances: Mapping[Symbol, Iterable[int]] | None = None,
    ) -> Chain:
        """Add an equation or inequality that follows from the facts used.

        Later steps know every inequality without being told.
        """
        if isinstance(statement, Move):
            using, certificate = (*statement.using, *using), certificate or statement.certificate
            statement = equal(statement.lhs, statement.rhs)
        relation, where = _relation(statement), tuple(where)
        self.add_step(relation, reason, using, where, cites, certificate, instances)
        fact = self._known(relation, where)
        return Chain(**vars(fact), draft=self, where=where, written=len(self.lines))

    def transcribed(
        self,
        relation: Relational,
        fault: str,
        *,
        at: Mapping[Expr | str, Any] | None = None,
        using: Iterable[Fact] = (),
        where: Iterable[Boolean] = (),
        cites: Cites = (),
    ) -> None:
        """Show a wrong equation, with the right side as transcribed. It must be refuted."""
        point = self.model | _hints(at or {})
        claim = self._claim(_relation(relation), using, tuple(where))
        fault = fault[:1].upper() + fault[1:].rstrip(".") + "."
        self.lines.append(
            WrongForm(replace(claim, suspect=tuple(point.items())), fault, _labels(cites))
        )

    def remark(self, text: str) -> None:
        self.lines.append(Remark(text))

    # What comes out

    def keep(self, label: str, fact: Fact) -> Fact:
        """Offer a fact other than the result to the entries that `use` this one."""
        self.facts[label] = fact
        return fact

    def recurrence(self, *cases: Fact, simultaneous: bool = False) -> None:
        """Have the numeric function compute a function of whole numbers from its earlier values.

        The first case that fits applies. The last has the function at symbols on its left.
        With `simultaneous` the facts are linear equations in finitely many values, which may
        depend on each other.
        """
        pattern = cases[-1].lhs
        if not is_pattern(pattern):
            raise InputError(f"{pattern} is not a function of distinct symbols")

        def condition(case: Fact) -> Boolean:
            pairs = zip(pattern.arguments, case.lhs.arguments, strict=True)
            return And(*(equal(x, at) for x, at in pairs if x != at), _where(case))

        self.simultaneous |= {pattern.name} if simultaneous else set()
        self.recurrences.append((pattern, tuple((case.rhs, condition(case)) for case in cases)))

    def result(self, *cases: Fact, otherwise: Mapping[Boolean, Any] | None = None) -> None:
        """Conclude. Several cases are calculations of one quantity, each with its own `where`.

        `otherwise` gives the value where a declared condition fails: {x >= 0: 0} for a CDF.
        """
        self.facts[""] = cases[-1]
        for condition in otherwise or {}:
            if condition not in self.domain.conditions:
                raise InputError(f"{condition} is not a declared condition")
        self.requirements = [
            replace(r, support=r.condition in (otherwise or {})) for r in self.requirements
        ]
        failures: dict[Expr, Boolean] = {}
        for condition, value in (otherwise or {}).items():
            failures[standard(value)] = failures.get(standard(value), S.false) | ~condition
        outside = tuple(failures.items())
        if cases[-1].is_equation:
            pairs = tuple((case.rhs, _where(case)) for case in cases)
            self.outcome = Result(
                cases[-1].lhs, pairs, outside, tuple(self.recurrences), self.simultaneous
            )

    def finish_with(self, rule: Rule, reason: str) -> None:
        """Try a rule on the result once the user's laws and values are in it."""
        self.finishing.append((rule, reason))

    # The parts of the methods above

    @property
    def domain(self) -> Domain:
        return Domain().given(*(r.condition for r in self.requirements))

    def _fact(self, relation: Relational, where: tuple[Boolean, ...]) -> Fact:
        definitions = tuple(self.definitions)
        absent = self.variables - unfold(relation, definitions).free_symbols
        # A variable that the relation does not mention puts no condition on its use.
        conditions = [
            c for c in self.domain.conditions if not unfold(c, definitions).free_symbols & absent
        ]
        fixed = frozenset(self.inputs) - self.variables
        return Fact(relation, Domain().given(*conditions, *where), definitions, fixed)

    def _known(self, relation: Relational, where: tuple[Boolean, ...]) -> Fact:
        fact = self._fact(relation, where)
        if not isinstance(relation, Eq):
            self.standing.append(fact)
        return fact

    def chain(self, lhs: Expr, rhs: Expr, where: tuple[Boolean, ...], written: int) -> Chain:
        fact = self._fact(equal(lhs, rhs), where)
        return Chain(**vars(fact), draft=self, where=where, written=written)

    def _claim(self, relation: Relational, using: Iterable[Fact], where: Sequence[Any]) -> Claim:
        facts = [Fact(f.relation, f.domain, f.definitions, f.fixed) for f in using]
        return Claim(
            relation,
            self.domain.given(*where),
            tuple(dict.fromkeys([*facts, *self.standing])),
            tuple(self.definitions),
            convergent=self.convergent,
            suspect=tuple(self.model.items()),
        )

    def add_step(
        self,
        relation: Relational,
        reason: str,
        using: Iterable[Fact] = (),
        where: tuple[Boolean, ...] = (),
        cites: Cites = (),
        certificate: object = None,
        instances: Mapping[Symbol, Iterable[int]] | None = None,
        continues: bool = False,
    ) -> None:
        if relation.lhs == relation.rhs:
            raise InputError(f"the step '{reason}' changes nothing, so it would verify nothing")
        cases = tuple((symbol, tuple(values)) for symbol, values in (instances or {}).items())
        claim = replace(
            self._claim(relation, using, where), certificate=certificate, instances=cases
        )
        self.lines.append(Step(claim, reason, where, _labels(cites), continues))

    def close(self, source: Entry) -> Derivation:
        """The derivation as written so far."""
        # A wrong form that cites nothing is the equation that its entry cites.
        lines = (
            replace(line, cites=line.cites or source.sources)
            if isinstance(line, WrongForm)
            else line
            for line in self.lines
        )
        derivation = Derivation(
            source.name,
            source.title,
            tuple(lines),
            self.outcome,
            source.summary,
            tuple(Notation(name, meaning) for name, meaning in self.notation.items()),
            tuple(self.laws.values()),
            {},
            tuple(self.requirements),
            tuple(self.definitions),
            (),
            frozenset(self.variables),
            dict(self.facts),
            tuple(self.standing),
            lists=tuple(self.lists),
        )
        if self.outcome is None:
            return derivation
        quantity = unfold(self.outcome.quantity, derivation.definitions)
        used = derivation.whole_result.free_symbols | quantity.free_symbols
        used |= set(self.inputs) - self.variables
        general_laws = sorted(laws_in(derivation.whole_result) - set(derivation.laws), key=str)
        return replace(
            derivation,
            arguments=tuple(s for s in self.inputs if s in used),
            laws=(*derivation.laws, *general_laws),
        )


@cache
def general(source: Entry) -> Derivation:
    """An entry's derivation with nothing bound."""
    draft = Draft()
    source.write(draft)
    return draft.close(source)
