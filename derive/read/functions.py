"""The functions that a text may name, and the limits on the numbers that it may make."""

import sys
from collections.abc import Callable
from typing import Any

import sympy as sp
from sympy import Expr

from derive.core.binding import choose
from derive.core.errors import InputError

MOST_DIGITS = 20_000
LARGEST_COUNT = 5_000


def _unevaluated(kind: Any) -> Callable[..., Expr]:
    """SymPy's own rewriting of these can bring in a division by zero."""
    return lambda order, x: kind(order, x, evaluate=False)


def _counting(kind: Any) -> Callable[..., Expr]:
    def call(*arguments: Expr) -> Expr:
        if arguments[-1].is_Rational and abs(arguments[-1]) > LARGEST_COUNT:
            raise InputError(f"{kind.__name__} of a number above {LARGEST_COUNT:,} is too large")
        if kind in (sp.rf, sp.ff, sp.binomial) and arguments[-1].is_Integer and arguments[-1] > 50:
            power(arguments[0], arguments[-1])
            return kind(*arguments, evaluate=bool(arguments[0].is_Rational))
        return choose(*arguments) if kind is sp.binomial else kind(*arguments)

    return call


def power(base: Expr, exponent: Expr) -> Expr:
    numbers = [n for n in base.atoms(sp.Rational) if abs(n) != 1 and n != 0]
    if (
        numbers
        and exponent.is_Rational
        and not base.is_Add
        and (
            max(max(abs(n.p), n.q).bit_length() - 1 for n in numbers) * abs(exponent)
            > MOST_DIGITS * 3.33
        )
    ):
        raise InputError(f"a power has more than {MOST_DIGITS:,} digits")
    return base**exponent


def allow_long_numbers() -> None:
    """Python will not print an integer of over 4,300 digits unless it is told to."""
    if 0 < sys.get_int_max_str_digits() < 3 * MOST_DIGITS:
        sys.set_int_max_str_digits(3 * MOST_DIGITS)


def _logarithm(x: Expr, base: Expr = sp.E) -> Expr:
    return sp.log(x) / sp.log(base)


def _exp(x: Expr) -> Expr:
    for term in sp.Add.make_args(x):
        scale, rest = term.as_coeff_Mul()
        if isinstance(rest, sp.log):
            power(rest.args[0], scale)
    return sp.exp(x)


def _lambert(x: Expr, branch: Expr = sp.S.Zero) -> Expr:
    if not branch.is_Integer:
        raise InputError(f"the branch of LambertW must be a whole number, not {branch}")
    return sp.LambertW(x, branch, evaluate=False) if branch else sp.LambertW(x)


DEFINITIONS: dict[Any, Callable[..., Expr]] = {
    sp.sec: lambda x: 1 / sp.cos(x),
    sp.csc: lambda x: 1 / sp.sin(x),
    sp.atanh: lambda x: (sp.log(1 + x) - sp.log(1 - x)) / 2,
    sp.acosh: lambda x: sp.log(x + sp.sqrt(x + 1) * sp.sqrt(x - 1)),
    sp.Heaviside: lambda x, at_zero=sp.S.Half: sp.Piecewise(
        (0, x < 0), (1, x > 0), (at_zero, True)
    ),
    sp.Mod: lambda a, b: a - b * sp.floor(a / b),
    sp.KroneckerDelta: lambda i, j: sp.Piecewise((1, sp.Eq(i, j)), (0, True)),
}
"""Functions of SymPy's that are read as their definitions."""

ONE = [sp.sin, sp.cos, sp.tan, sp.cot, sp.asin, sp.acos, sp.atan, sp.sinh, sp.cosh, sp.tanh]
ONE += [sp.coth, sp.asinh, sp.erf, sp.erfc, sp.Si, sp.Abs, sp.re, sp.im]
ONE += [sp.conjugate, sp.sign, sp.floor, sp.ceiling, sp.sqrt]

FUNCTIONS: dict[str, tuple[Callable[..., Expr], range]] = {
    **{f.__name__: (f, range(1, 2)) for f in ONE},
    **{
        f.__name__: (_counting(f), range(1, 2))
        for f in (sp.factorial, sp.gamma, sp.harmonic, sp.catalan, sp.zeta)
    },
    **{
        f.__name__: (_counting(f), range(2, 3))
        for f in (sp.binomial, sp.RisingFactorial, sp.FallingFactorial)
    },
    **{
        f.__name__: (_unevaluated(f), range(2, 3))
        for f in (sp.besseli, sp.besselj, sp.lowergamma, sp.uppergamma, sp.expint)
    },
    **{f.__name__: (f, range(2, 20)) for f in (sp.Min, sp.Max)},
    **{
        f.__name__: (define, range(min(f.nargs), max(f.nargs) + 1))
        for f, define in DEFINITIONS.items()
    },
    "LambertW": (_lambert, range(1, 3)),
    "cbrt": (lambda x: power(x, sp.Rational(1, 3)), range(1, 2)),
    "root": (lambda x, n: power(x, 1 / n), range(2, 3)),
    "exp": (_exp, range(1, 2)),
    "log": (_logarithm, range(1, 3)),
    "beta": (
        lambda a, b: (
            FUNCTIONS["gamma"][0](a) * FUNCTIONS["gamma"][0](b) / FUNCTIONS["gamma"][0](a + b)
        ),
        range(2, 3),
    ),
    "Rational": (lambda p, q: p / q, range(2, 3)),
}
ALIASES = {
    "ln": "log",
    "abs": "Abs",
    "min": "Min",
    "max": "Max",
    "rf": "RisingFactorial",
    "ff": "FallingFactorial",
    "ceil": "ceiling",
    "Gamma": "gamma",
}
FUNCTIONS |= {alias: FUNCTIONS[name] for alias, name in ALIASES.items()}

PARTIAL = (
    *(sp.log, sp.tan, sp.cot, sp.atan, sp.tanh, sp.coth, sp.zeta, sp.harmonic, sp.catalan),
    *(sp.gamma, sp.factorial, sp.binomial, sp.RisingFactorial, sp.FallingFactorial),
    *(sp.lowergamma, sp.uppergamma, sp.expint, sp.besseli, sp.besselj),
)
"""Those that are undefined somewhere."""
