"""Sums and products that need no certificate: short ones, and those with a simple structure."""

import sympy as sp
from sympy import Add, Expr, Mul, Product, S, Sum

from derive.core.binding import parts, ranged, substitute
from derive.core.domain import IsInteger

from ..algebra.binders import affine, between, inside
from ..algebra.context import Context
from .terms import factors_of, step_ratio

LONGEST = 300


def term_count(node: Expr, context: Context) -> Expr:
    _, _, low, high = parts(node)
    return S.Infinity if low.is_infinite or high.is_infinite else context.simplify(high - low + 1)


def written_out(node: Expr, context: Context) -> Expr | None:
    body, k, low, _ = parts(node)
    count = term_count(node, context)
    if not (count.is_Integer and 0 <= count <= LONGEST):
        return None
    terms = (substitute(body, {k: low + i}) for i in range(count))
    return Add(*terms) if isinstance(node, Sum) else Mul(*terms)


def trimmed(node: Expr, context: Context) -> Expr | None:
    """Drop a stretch at either end on which the terms are zero."""
    written, name, low, high = parts(node)
    if low.is_infinite:
        return None
    k = context.dummy
    body, inner = inside(node, context)
    edges = [b.args[0] - b.args[1] for b in body.atoms(sp.binomial)]
    edges += [b.args[1] for b in body.atoms(sp.binomial)]
    edges += [f.args[0] for f in body.atoms(sp.factorial)]
    edges += [-p.exp for p in body.atoms(sp.Pow) if p.base == 0]
    edges += [r.gts - r.lts for r in body.atoms(sp.Ge, sp.Le) if not r.has(S.Infinity)]
    for edge in sorted(edges, key=str):
        line = affine(edge, k, inner)
        if line is None or context.signs(line[1]) not in ({1}, {-1}) or inner.nonnegative(edge):
            continue
        falls = context.positive(-line[1])
        last = context.simplify(sp.floor(line[0] / (-line[1] if falls else line[1])))
        kept, dropped = (
            ((low, last), (last + 1, high)) if falls else ((-last, high), (low, -last - 1))
        )
        nested = (b.is_infinite or context.insist(b - a + 1 >= 0) for a, b in (kept, dropped))
        if all(nested) and (high.is_infinite or not last.has(sp.floor)):
            zone = context.binding((IsInteger(k), *between(k, *dropped)))
            if zone.same(body, 0):
                return ranged(Sum, written, name, *kept)
    return None


def over_roots_of_unity(node: Expr, context: Context) -> Expr | None:
    """The n powers of exp(2 pi i m/n) add up to n if n divides m, and otherwise to 0."""
    body, inner = inside(node, context)
    k, n = context.dummy, term_count(node, context)
    if (
        not body.has(sp.I, sp.sin, sp.cos)
        or n.is_infinite
        or body.has(Sum)
        or not context.positive(n)
    ):
        return None

    def whole_sum(term: Expr) -> Expr | None:
        m = inner.free_of(n * term.diff(k) / (2 * sp.pi * sp.I * term), k)
        if m is None or not context.integer(m):
            return None
        scale = inner.free_of(term / sp.exp(2 * sp.pi * sp.I * m * k / n), k)
        return None if scale is None else scale * n * (sp.floor(m / n) - sp.floor((m - 1) / n))

    if (found := whole_sum(body) if body.has(sp.I) else None) is not None:
        return found
    waves = Add.make_args(sp.expand(body.rewrite(sp.sin, sp.cos, sp.exp), power_exp=False))
    values = [whole_sum(wave) for wave in waves] if len(waves) > 1 else [None]
    return None if None in values else Add(*values)


def binomial_multisection(node: Expr, context: Context) -> Expr | None:
    """Every m-th term of (1 + z)**n, by averaging over the m-th roots of unity."""
    body, inner = inside(node, context)
    k, (_, _, low, high) = context.dummy, parts(node)
    for choice in body.atoms(sp.binomial):
        n, line = choice.args[0], affine(choice.args[1], k, inner)
        if n.has(k) or line is None or not (line[0].is_Integer and line[1] in range(2, 7)):
            continue
        (r, m), rest = line, body.xreplace({choice: S.One})
        every_term = context.holds(
            m * (low - 1) + r < 0, high.is_infinite or m * (high + 1) + r > n
        )
        ratio = step_ratio(rest, k, inner) if body == rest * choice else None
        if ratio is not None and not ratio.has(k) and every_term and context.natural(n):
            zs = [ratio ** (1 / m) * sp.exp(2 * sp.pi * sp.I * j / m) for j in range(m)]
            return substitute(rest, {k: 0}) * Add(*((1 + z) ** n / z**r for z in zs)) / m
    return None


def product(node: Expr, context: Context) -> Expr | None:
    """Constants give powers, powers give sums, and linear factors give gamma functions."""
    body, inner = inside(node, context)
    k, (_, name, low, high) = context.dummy, parts(node)
    count = term_count(node, context)
    if count.is_infinite or not context.insist(count > 0):
        return None
    result, rest = S.One, S.One
    for factor, power in factors_of(body, inner):
        base, exponent = factor.as_base_exp()
        line = affine(factor, k, inner)
        if k not in factor.free_symbols:
            result *= (factor**power) ** count
        elif k not in base.free_symbols and context.nonzero(base):
            result *= base ** (
                power * ranged(Sum, substitute(exponent, {k: name}), name, low, high)
            )
        elif line and context.positive(low + (start := line[0] / line[1])):
            result *= (
                line[1] ** count * sp.gamma(high + start + 1) / sp.gamma(low + start)
            ) ** power
        elif line and context.positive(-high - start):
            result *= (
                (-line[1]) ** count * sp.gamma(1 - low - start) / sp.gamma(-high - start)
            ) ** power
        else:
            rest *= factor**power
    if rest == 1:
        return result
    return (
        None
        if result == 1
        else result * ranged(Product, substitute(rest, {k: name}), name, low, high)
    )
