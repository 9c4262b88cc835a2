"""The standard laws. Parameters are SymPy expressions, and may hold symbols."""

from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy import Add, Expr, Lambda, S, Symbol, exp, rf

from derive.core.domain import IsInteger
from derive.core.errors import InputError
from derive.core.law import Law, Measure, Requirement
from derive.core.primitives import Exprel

s, n, x = Symbol("_s"), Symbol("_n"), Symbol("_x")


def named(name: str, *parameters: Any) -> str:
    return f"{name}({', '.join(map(_spelled, parameters))})"


def _spelled(value: Any) -> str:
    return f"[{', '.join(map(_spelled, value))}]" if isinstance(value, list) else str(value)


def needs(text: str, *conditions: tuple[Any, str]) -> tuple[Requirement, ...]:
    """What is already false is refused now. The rest is checked when the values are known."""
    requirements = [
        Requirement(sp.S(condition), f"{text}: {message}") for condition, message in conditions
    ]
    for requirement in requirements:
        if requirement.condition is S.false:
            raise InputError(requirement.message)
    return tuple(r for r in requirements if r.condition is not S.true)


def shares(
    probabilities: Sequence[Expr], others: Sequence[Any], what: str
) -> list[tuple[Any, str]]:
    total = sp.expand(Add(*probabilities))
    # A sum that is 1 to twelve digits is shown exactly.
    shown = f"{float(total):.12g}" if total.is_Rational and abs(total - 1) > 1e-11 else total
    return [
        (len(probabilities) == len(others) > 0, f"give as many probabilities as {what}"),
        *((p >= 0, "the probabilities must not be negative") for p in probabilities),
        (sp.Eq(total, 1), f"the probabilities must sum to 1, not {shown}"),
    ]


def _gamma(text: str, shape: Expr, rate: Expr, whole: bool) -> Law:
    def measure(copies: Expr) -> Measure:
        a = shape * copies
        return Measure(
            densities=(
                (
                    Lambda(x, rate**a * x ** (a - 1) * exp(-rate * x) / sp.gamma(a)),
                    S.Zero,
                    S.Infinity,
                ),
            )
        )

    order = (
        [(IsInteger(shape), "k must be an integer"), (shape >= 1, "k must be at least 1")]
        if whole
        else [(shape > 0, "the shape must be positive")]
    )
    requirements = needs(text, *order, (rate > 0, "the rate must be positive"))
    erlang = (shape, rate) if whole or shape.is_Integer else None
    return Law(
        text,
        Lambda(s, (1 + s / rate) ** -shape),
        Lambda(n, rf(shape, n) / rate**n),
        requirements,
        measure,
        erlang,
    )


def exponential(rate: Expr) -> Law:
    """The law with density rate*exp(-rate*x)."""
    return _gamma(named("exponential", rate), S.One, rate, whole=True)


def erlang(k: Expr, rate: Expr) -> Law:
    """The sum of k exponential phases, each of the given rate."""
    return _gamma(named("erlang", k, rate), k, rate, whole=True)


def gamma(shape: Expr, rate: Expr) -> Law:
    """The gamma law, with mean shape/rate."""
    return _gamma(named("gamma", shape, rate), shape, rate, whole=False)


def deterministic(duration: Expr) -> Law:
    """Always the same duration."""
    text = named("deterministic", duration)
    return Law(
        text,
        Lambda(s, exp(-duration * s)),
        Lambda(n, duration**n),
        needs(text, (duration > 0, "the duration must be positive")),
        lambda copies: Measure(atoms=((S.One, copies * duration),)),
    )


def uniform(low: Expr, high: Expr) -> Law:
    """Uniform between low and high."""
    text, width = named("uniform", low, high), high - low
    requirements = needs(
        text, (low >= 0, "low must not be negative"), (width > 0, "high must be above low")
    )
    return Law(
        text,
        Lambda(s, exp(-low * s) * Exprel(-width * s, S.Zero)),
        Lambda(n, (high ** (n + 1) - low ** (n + 1)) / ((n + 1) * width)),
        requirements,
        lambda copies: (
            Measure(densities=((Lambda(x, 1 / width), low, high),)) if copies == 1 else None
        ),
    )


def hyperexponential(probabilities: list[Expr], rates: list[Expr]) -> Law:
    """Exponential, with a rate that is chosen by the probabilities."""
    text = named("hyperexponential", probabilities, rates)
    requirements = needs(
        text,
        *shares(probabilities, rates, "rates"),
        *((r > 0, "the rates must be positive") for r in rates),
    )
    pairs = list(zip(probabilities, rates, strict=True))
    density = Lambda(x, Add(*(p * r * exp(-r * x) for p, r in pairs)))
    return Law(
        text,
        Lambda(s, Add(*(p / (1 + s / r) for p, r in pairs))),
        Lambda(n, sp.factorial(n) * Add(*(p / r**n for p, r in pairs))),
        requirements,
        lambda copies: Measure(densities=((density, S.Zero, S.Infinity),)) if copies == 1 else None,
    )


def discrete(probabilities: list[Expr], values: list[Expr]) -> Law:
    """Each of the values, with its probability."""
    text, pairs = (
        named("discrete", probabilities, values),
        tuple(zip(probabilities, values, strict=False)),
    )
    requirements = needs(
        text,
        *shares(probabilities, values, "values"),
        *((v >= 0, "the values must not be negative") for v in values),
        (Add(*(p * v for p, v in pairs)) > 0, "the mean must be positive"),
    )
    return Law(
        text,
        Lambda(s, Add(*(p * exp(-v * s) for p, v in pairs))),
        Lambda(n, Add(*(p * v**n for p, v in pairs))),
        requirements,
        lambda copies: Measure(atoms=pairs) if copies == 1 else None,
    )
