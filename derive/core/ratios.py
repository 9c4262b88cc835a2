"""Write a transform as one polynomial over another, without multiplying anything out."""

from collections.abc import Collection

from sympy import Add, Expr, Mul, S, Symbol

Powers = dict[Expr, Expr]


def as_ratio(expr: Expr, x: Symbol, integers: Collection[Symbol] = ()) -> tuple[Expr, Expr] | None:
    """The numerator and denominator in x. Exponents may hold the natural `integers`."""
    found = _split(expr, x, set(integers))
    if found is None:
        return None
    top, bottom = (
        {b: e for b, e in found.items() if e.could_extract_minus_sign() == low}
        for low in (False, True)
    )
    return _product(top), _product({b: -e for b, e in bottom.items()})


def _product(powers: Powers) -> Expr:
    return Mul(*(base**exponent for base, exponent in powers.items()))


def _split(expr: Expr, x: Symbol, integers: set[Symbol]) -> Powers | None:
    """Polynomials in x, and their exponents in the expression."""
    if x not in expr.free_symbols or expr == x:
        return {expr: S.One}
    if expr.is_Pow:
        whole = expr.exp.xreplace(dict.fromkeys(integers, S.One)).is_Integer
        inner = _split(expr.base, x, integers) if whole and expr.exp.is_polynomial() else None
        return inner and {base: exponent * expr.exp for base, exponent in inner.items()}
    parts = [_split(a, x, integers) for a in expr.args] if expr.is_Add or expr.is_Mul else [None]
    factors = [part for part in parts if part is not None]
    if len(factors) < len(parts):
        return None
    if expr.is_Mul:
        return {b: Add(*(f.get(b, 0) for f in factors)) for factor in factors for b in factor}
    common: Powers = {}
    for base, exponent in (item for factor in factors for item in factor.items()):
        if exponent.could_extract_minus_sign():
            gap = exponent - common.get(base, S.Zero)
            lower = not gap.is_Number or gap < 0
            common[base] = common.get(base, S.Zero) + (
                (gap if gap.is_Number else exponent) if lower else 0
            )
    terms = (
        _product({b: f.get(b, 0) - common.get(b, 0) for b in {**f, **common}}) for f in factors
    )
    return {**common, Add(*terms): S.One}
