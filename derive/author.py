"""What is needed to write a derivation of your own. The rules are in `derive.rules`."""

from collections.abc import Callable

from .core.domain import IsComplex, IsInteger, equal, nonzero
from .core.draft import Draft
from .core.entry import Entry
from .core.functions import Function
from .core.law import GeneralLaw
from .core.primitives import (
    Coefficient,
    InverseLaplace,
    Laplace,
    LeastRoot,
    NegativeBinomialTerm,
    PoissonTerm,
    RightLimit,
    RootSum,
)
from .formula import Formula
from .formulas.notation import ARRIVAL, SERVICE

__all__ = [
    "ARRIVAL",
    "SERVICE",
    "Coefficient",
    "Draft",
    "Function",
    "GeneralLaw",
    "InverseLaplace",
    "IsComplex",
    "IsInteger",
    "Laplace",
    "LeastRoot",
    "NegativeBinomialTerm",
    "PoissonTerm",
    "RightLimit",
    "RootSum",
    "derivation",
    "equal",
    "nonzero",
]


def derivation(title: str) -> Callable[[Callable[[Draft], None]], Formula]:
    """Make a formula of a function that writes a derivation. Its docstring is the introduction."""
    return lambda write: Formula(Entry(write.__name__, title, write))
