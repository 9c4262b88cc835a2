"""Whether an expression is real, and whether it is a whole number."""

from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr

from derive.core.binding import RANGED, substitute
from derive.core.functions import Call
from derive.core.law import Moment, Transform
from derive.core.linear import Array, Det, LinearSolution
from derive.core.primitives import LeastRoot, Operator, Primitive, Residues, RootSum

from .binders import inside
from .ring import Poly, variables

if TYPE_CHECKING:
    from .context import Context

REAL_AT_REAL = (
    *(sp.Add, sp.Mul, sp.exp, sp.sin, sp.cos, sp.tan, sp.atan, sp.sinh, sp.cosh, sp.tanh),
    *(sp.gamma, sp.factorial, sp.binomial, sp.RisingFactorial, sp.FallingFactorial, sp.harmonic),
    *(sp.erf, sp.erfc, sp.Si, sp.floor, sp.ceiling, sp.sign, sp.Min, sp.Max, sp.asinh),
)


def real(expr: Expr, context: "Context") -> bool:
    match expr:
        case sp.Symbol():
            return expr not in context.complexes
        case (
            sp.Number() | sp.NumberSymbol() | sp.Abs() | sp.re() | sp.im() | Moment() | LeastRoot()
        ):
            return True
        case sp.Pow():
            if not (context.real(expr.base) and context.real(expr.exp)):
                return False
            return context.integer(expr.exp) or context.nonnegative(expr.base)
        case sp.log():
            return context.nonnegative(expr.args[0])
        case sp.LambertW():
            return len(expr.args) == 1 and above_branch_point(expr.args[0], context)
        case sp.besseli() | sp.besselj() | sp.lowergamma() | sp.uppergamma():
            order, x = expr.args
            both = context.real(order) and context.real(x)
            return both and (context.nonnegative(x) or (context.integer(order) and order != 0))
        case sp.Piecewise():
            return all(context.real(value) for value, _ in expr.args)
        case Call():
            return all(map(context.real, expr.arguments))
        case Transform():
            return context.real(expr.args[1])
        case Primitive() if expr.definition() is not None:
            return context.real(expr.definition())
        case Det() | LinearSolution():
            return all(map(context.real, expr.args))
        case RootSum() | Residues():
            # The zeros of a real polynomial come in conjugate pairs.
            functions = (expr.args[0].expr, expr.args[1].expr)
            return all(_real_on_the_real_line(f, expr.variable, context) for f in functions)
    if isinstance(expr, (*RANGED, Operator, Array)):
        body, inner = inside(expr, context)
        outer = [a for a in expr.args[1:] if isinstance(a, Expr)]
        return inner.real(body) and all(map(context.real, outer))
    return isinstance(expr, REAL_AT_REAL) and all(map(context.real, expr.args))


def _real_on_the_real_line(function: Expr, x: sp.Symbol, context: "Context") -> bool:
    return context.binding(()).real(substitute(function, {x: context.dummy}))


def lambert_preimage(x: Expr, context: "Context") -> Expr | None:
    """A real w with w*exp(w) = x, if x is written that way."""
    ring = context.ring
    exponent = sp.S.Zero
    for factor, power in context.fraction(x).factors()[1]:
        base, logarithm = ring.powers.get(variables(factor)[0], (None, None))
        if len(factor) == 1 and base is sp.E:
            exponent += power * logarithm
    found = (
        exponent != 0 and context.real(exponent) and context.same(x, exponent * sp.exp(exponent))
    )
    return exponent if found else None


def above_branch_point(x: Expr, context: "Context", strictly: bool = False) -> bool:
    """Whether x >= -1/e. That is the least value of w*exp(w), which it takes at w = -1."""
    if (w := lambert_preimage(x, context)) is not None:
        return not strictly or context.nonzero(w + 1)
    return (context.positive if strictly else context.nonnegative)(x + sp.exp(-1))


def whole_valued(poly: Poly, context: "Context") -> bool:
    atoms = (context.ring.atoms[v] for v in variables(poly))
    return all(c.q == 1 for c in poly.coeffs()) and all(_whole(a, context) for a in atoms)


def _whole(atom: Expr, context: "Context") -> bool:
    if isinstance(atom, sp.floor):
        return context.real(atom.args[0])
    if isinstance(atom, sp.Pow):
        sign = atom.base == -1 and context.integer(atom.exp)
        return sign or (context.integer(atom.base) and context.natural(atom.exp))
    if isinstance(atom, sp.Min | sp.Max):
        return all(map(context.integer, atom.args))
    return atom in context.integers
