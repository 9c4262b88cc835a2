"""Partial fractions, as sums over the zeros of a polynomial."""

from typing import Any

import sympy as sp
from sympy import Add, Expr, Lambda, Symbol, exp

from derive.core.binding import apply, bottom_up, fresh, nth_derivative
from derive.core.chain import Move, Rule
from derive.core.primitives import InverseLaplace, Residues, RootSum
from derive.core.ratios import as_ratio

HIGHEST_EXPANDED = 12


def over_roots(residue: Expr, a: Symbol, polynomial: Expr, z: Expr, skip: int = 0) -> Rule:
    """Split a proper fraction in z over the simple zeros a of a polynomial."""
    return lambda _: Move(RootSum.of(residue / (z - a), a, Lambda(a, polynomial), skip))


def invert_rational(expr: Expr) -> Move:
    """Invert each rational transform as a sum of residues, which allows repeated poles."""

    def inverted(node: Any) -> Any:
        if not isinstance(node, InverseLaplace):
            return None
        s, t = node.variable, node.args[1]
        ratio = as_ratio(node.body, s)
        if ratio is None or _degree(ratio[1], s) > HIGHEST_EXPANDED or t.has(s):
            return None
        top, bottom = sp.fraction(sp.cancel(ratio[0] / ratio[1]))
        tidy = [sp.collect(sp.expand(side), s, sp.factor) for side in (top, bottom)]
        return Residues.of(exp(s * t) * tidy[0], s, Lambda(s, tidy[1]))

    return Move(bottom_up(expr, inverted))


def _degree(polynomial: Expr, x: Symbol) -> int:
    """An upper bound, found without expanding."""
    if polynomial.is_Pow and polynomial.has(x):
        return _degree(polynomial.base, x) * int(polynomial.exp)
    degrees = [_degree(a, x) for a in polynomial.args if isinstance(a, Expr)]
    return sum(degrees) if polynomial.is_Mul else max(degrees, default=int(polynomial == x))


def in_radicals(expr: Expr) -> Move:
    """Write out a sum over zeros that need at most square roots. Conjugates give one real term."""

    def written(node: Any) -> Any:
        if not isinstance(node, RootSum | Residues):
            return None
        x = fresh("x", [node])
        polynomial, body = apply(node.args[1], x), apply(node.args[0], x)
        if not polynomial.is_polynomial(x) or _degree(polynomial, x) > HIGHEST_EXPANDED:
            return None
        factors = [
            (f, n) for f, n in sp.factor_list(sp.numer(sp.together(polynomial)), x)[1] if f.has(x)
        ]
        # With a free parameter, the zeros of two factors, or of one, could meet.
        others = [f for f, _ in factors if f != x]
        free = polynomial.free_symbols - {x}
        if any(sp.degree(f, x) > 2 for f in others) or (
            free
            and (len(others) > 1 or (isinstance(node, Residues) and sp.degree(others[0], x) > 1))
        ):
            return None
        zeros = [(zero, n) for f, n in factors for zero in _zeros(f, x)]
        if isinstance(node, RootSum):
            terms = {z: body.subs(x, z) for z, _ in zeros if z != 0 or node.args[2] == 0}
        else:
            lead = sp.Poly(polynomial, x).LC()
            rests = {
                z: lead * sp.Mul(*((x - w) ** m for w, m in zeros if w != z)) for z, _ in zeros
            }
            terms = {
                z: nth_derivative(body / rests[z], x, sp.S(n - 1), z) / sp.factorial(n - 1)
                for z, n in zeros
            }
        return Add(*(_tidy(term, zero) for zero, term in terms.items()))

    result = bottom_up(bottom_up(expr, _with_its_factor), written)
    return Move(expr if result.has(RootSum, Residues) else result)


def _with_its_factor(node: Any) -> Any:
    sums = [f for f in node.args if isinstance(f, RootSum | Residues)] if node.is_Mul else []
    if len(sums) != 1 or sums[0].variable in node.free_symbols:
        return None
    return sums[0].with_body(sums[0].body * (node / sums[0]))


def _zeros(factor: Expr, x: Symbol) -> list[Expr]:
    *high, c = sp.Poly(factor, x).all_coeffs()
    if len(high) == 1:
        return [sp.factor(-c / high[0])]
    a, b = high
    return [(way * sp.sqrt(sp.factor(b * b - 4 * a * c)) - b) / (2 * a) for way in (1, -1)]


def _tidy(term: Expr, zero: Expr) -> Expr:
    if zero.has(sp.I):
        real = {x: sp.Dummy(real=True) for x in term.free_symbols}
        part = sp.re(sp.expand_complex(term.xreplace(real))).xreplace(
            {d: x for x, d in real.items()}
        )
        return term if part.has(sp.re, sp.im, sp.atan2, sp.arg) else sp.expand(part)
    factors = sp.Mul.make_args(term)
    growing = [f for f in factors if isinstance(f, exp) or (f.is_Pow and f.exp.free_symbols)]
    tidy = [_in_lowest_terms(sp.Mul(*(f for f in factors if f not in growing)), zero)]
    for factor in growing:
        base, exponent = factor.as_base_exp()
        way = -1 if factor.is_Pow and exponent.could_extract_minus_sign() else 1
        tidy.append(sp.together(base**way) ** sp.factor_terms(sp.together(way * exponent)))
    return sp.Mul(*tidy)


def _in_lowest_terms(value: Expr, zero: Expr) -> Expr:
    """As p + q/sqrt(d), where sqrt(d) is the root in the zero."""
    roots = [p for p in zero.atoms(sp.Pow) if p.exp == sp.S.Half]
    if len(roots) != 1:
        return sp.factor(value)
    root, square = sp.Dummy(), roots[0].base
    top, bottom = sp.fraction(sp.together(value.subs(roots[0], root)))
    top, bottom = (
        sp.rem(sp.expand(side * bottom.subs(root, -root)), root**2 - square, root)
        for side in (top, bottom)
    )
    return (
        sp.factor(top.subs(root, 0) / bottom)
        + sp.factor(top.diff(root) * square / bottom) / roots[0]
    )
