"""Laws of service times and gaps. A parameter is a number, a decimal string or a SymPy expression.

Each law can also be given as text, in the same spelling: "erlang(3, rate=4)".
"""

import inspect
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from typing import Any

from .core.errors import InputError
from .core.law import Law
from .formulas import laws as standard
from .read.expressions import read_value
from .read.values import exact, exact_list

__all__ = [
    "Law",
    "deterministic",
    "discrete",
    "erlang",
    "exponential",
    "gamma",
    "hyperexponential",
    "uniform",
]


def exponential(rate: Any) -> Law:
    return standard.exponential(exact(rate, "rate"))


def erlang(k: Any, rate: Any) -> Law:
    """The sum of k exponential phases, each of the given rate."""
    return standard.erlang(exact(k, "k"), exact(rate, "rate"))


def deterministic(duration: Any) -> Law:
    return standard.deterministic(exact(duration, "duration"))


def gamma(shape: Any, rate: Any) -> Law:
    return standard.gamma(exact(shape, "shape"), exact(rate, "rate"))


def uniform(low: Any, high: Any) -> Law:
    return standard.uniform(exact(low, "low"), exact(high, "high"))


def hyperexponential(probabilities: Iterable[Any], rates: Iterable[Any]) -> Law:
    return standard.hyperexponential(
        exact_list(probabilities, "probabilities"), exact_list(rates, "rates")
    )


def discrete(probabilities: Iterable[Any], values: Iterable[Any]) -> Law:
    return standard.discrete(
        exact_list(probabilities, "probabilities"), exact_list(values, "values")
    )


def _checked(maker: Callable[..., Law]) -> Callable[..., Law]:
    def make(*arguments: Any, **keywords: Any) -> Law:
        signature = inspect.signature(maker)
        try:
            signature.bind(*arguments, **keywords)
        except TypeError as error:
            raise InputError(
                f"{maker.__name__}({', '.join(signature.parameters)}): {error}"
            ) from None
        return maker(*arguments, **keywords)

    return make


def _as_law(value: Any, role: str) -> Law:
    makers = {name: _checked(globals()[name]) for name in __all__ if name != "Law"}
    if isinstance(value, str):
        name = value.partition("(")[0].strip()
        if name not in makers or "(" not in value:
            near = get_close_matches(name.lower(), makers, 1)
            usage = (
                f"{near[0]}({', '.join(inspect.signature(globals()[near[0]]).parameters)})"
                if near
                else ""
            )
            hint = f"did you mean {usage}?" if near else f"the laws are {', '.join(makers)}"
            raise InputError(f"{role}: {value[:40]!r} is not a law; {hint}")
        try:
            value = read_value(value, makers)
        except InputError as error:
            raise InputError(f"{role}: {error}") from None
    if not isinstance(value, Law):
        raise InputError(f'{role} must be a law, such as "exponential(1)", not {value!s:.40}')
    return value
