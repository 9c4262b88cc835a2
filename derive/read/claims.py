"""A user's identity, as a derivation like any other."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy import Expr, S, Symbol

from derive.core.binding import RANGED, standard
from derive.core.claim import Claim
from derive.core.derivation import Derivation, Result, Step
from derive.core.domain import Domain, IsComplex, IsInteger, equal
from derive.core.errors import InputError
from derive.core.law import Requirement
from derive.core.primitives import Provided, RightLimit
from derive.core.text import text

from .expressions import CONSTANTS, Parser, plain
from .functions import DEFINITIONS, allow_long_numbers
from .tokens import spelled
from .values import exact

DECLARATION = re.compile(r"(.*?)\s+(?:integer|real|complex)\s*")
ASSUMPTIONS: dict[str, Callable[[Symbol], Any]] = {
    "integer": IsInteger,
    "positive": lambda x: x > 0,
    "nonnegative": lambda x: x >= 0,
    "negative": lambda x: x < 0,
    "nonpositive": lambda x: x <= 0,
    "nonzero": lambda x: sp.Ne(x, 0),
}


def derivation_of(
    name: str,
    lhs: Any,
    rhs: Any,
    where: Sequence[Any] = (),
    steps: Sequence[Any] = (),
    title: str = "",
) -> Derivation:
    """Each part is text or a SymPy object. A step is an expression, or that and its reason."""
    reader = Reader([c for c in where if isinstance(c, str)])
    conditions = [
        c for i, item in enumerate(where, 1) for c in reader.conditions(item, f"where, item {i}")
    ]
    lines = [step if isinstance(step, tuple) else (step, "") for step in steps]
    labels = ["lhs", *(f"steps, item {i}" for i in range(1, len(lines) + 1)), "rhs"]
    written = [
        reader.side(side, label)
        for side, label in zip([lhs, *(s for s, _ in lines), rhs], labels, strict=True)
    ]
    domain = Domain().given(*reader.assumed, *conditions)
    if any(
        (n.p * n.q).bit_length() > 10_000
        for n in sp.Tuple(*written, *conditions).atoms(sp.Rational)
    ):
        allow_long_numbers()
    if S.false in domain.conditions:
        raise InputError("where: the domain is empty, since a condition is never true")
    chain = []
    for i, (pair, reason) in enumerate(
        zip(pairwise(written), [*(r for _, r in lines), ""], strict=True)
    ):
        claim = Claim(
            equal(*map(plain, pair)),
            domain,
            written=pair if any(s.has(Provided) for s in pair) else (),
        )
        chain.append(Step(claim, reason, continues=i > 0))
    first, last = plain(written[0]), plain(written[-1])
    symbols = sp.Tuple(first, last, *domain.conditions).free_symbols
    return Derivation(
        name,
        title or name,
        tuple(chain),
        Result(first, ((last, S.true),)),
        requirements=tuple(
            Requirement(c, f"the identity needs {text(c)}") for c in domain.conditions
        ),
        arguments=tuple(sorted(symbols, key=str)),
        term_order=reader.term_order,
        from_text=True,
    )


class Reader:
    def __init__(self, where: Sequence[str]) -> None:
        declared = (match[1] for text in where if (match := DECLARATION.fullmatch(text[:200])))
        self.variables = {spelled(name.strip()) for names in declared for name in names.split(",")}
        # A condition on E shows that it is not meant as a constant.
        self.variables |= {word for text in where for word in re.findall(r"\b[Ee]\b", text)}
        self.term_order: dict[Expr, tuple[Expr, ...]] = {}
        self.assumed: list[Any] = []

    def _parse(self, text: str, place: str, read: Any) -> Any:
        try:
            parser = Parser(text, self.variables)
            found = parser.whole(lambda: read(parser))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        self.term_order = parser.term_order | self.term_order
        return found

    def _unassuming(self, expr: Any) -> Any:
        """Turn the assumptions of SymPy symbols into conditions."""
        for x in sorted(expr.free_symbols, key=str):
            plain_x, known = Symbol(x.name), x.assumptions0
            self.assumed += [make(plain_x) for word, make in ASSUMPTIONS.items() if known.get(word)]
            self.assumed += (
                [IsComplex(plain_x)] if known.get("complex") and not known.get("real") else []
            )
        defined = expr.replace(
            lambda e: type(e) in DEFINITIONS, lambda e: DEFINITIONS[e.func](*e.args)
        )
        return standard(defined).xreplace({x: Symbol(x.name) for x in expr.atoms(Symbol)})

    def side(self, value: Any, place: str) -> Expr:
        if isinstance(value, str):
            found = self._parse(value, place, Parser.guarded)
        else:
            found = exact(self._unassuming(value) if isinstance(value, Expr) else value, place)
        if _has_stray_infinity(found):
            raise InputError(
                f"{place}: oo can only be a limit of a sum, product, integral or limit"
            )
        return found

    def conditions(self, value: Any, place: str) -> list[Any]:
        if isinstance(value, str):
            return self._parse(value, place, Parser.conditions)
        if not isinstance(value, bool | sp.Rel | sp.And | sp.Or | sp.logic.boolalg.BooleanAtom):
            raise InputError(f"{place}: expected a condition, not {value!s:.40}")
        return list(sp.And.make_args(self._unassuming(sp.S(value))))


def _has_stray_infinity(expr: Any) -> bool:
    if expr in (CONSTANTS["oo"], -CONSTANTS["oo"]):
        return True
    inner = (
        expr.args[:1]
        if isinstance(expr, (*RANGED, RightLimit))
        else ()
        if isinstance(expr, sp.Rel)
        else expr.args
    )
    return any(map(_has_stray_infinity, inner))
