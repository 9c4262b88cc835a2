"""Every method of proof, by the kind of node that it applies to, in the order tried."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from sympy import Expr, Integral, Product, Sum

from derive.core.law import Stieltjes
from derive.core.primitives import Coefficient, Diff, Laplace, Residues, RightLimit, RootSum

from ..algebra.context import Context
from . import (
    coefficients,
    convolutions,
    derivatives,
    finite_sums,
    induction,
    integral_table,
    integrals,
    inversion,
    laplace,
    limits,
    rearrange,
    roots,
    series,
    telescoping,
)

ClosedForm = Callable[[Expr, Context], Expr | None]
Tactic = Callable[[Expr, Context], bool]

CLOSED_FORMS: list[tuple[type | tuple[type, ...], str, ClosedForm]] = [
    ((Sum, Product), "term by term", finite_sums.written_out),
    (Sum, "terms that vanish", finite_sums.trimmed),
    (Sum, "roots of unity", finite_sums.over_roots_of_unity),
    (Sum, "roots of unity", finite_sums.binomial_multisection),
    (Sum, "convolution table", convolutions.from_table),
    (Sum, "series table", series.from_table),
    (Sum, "telescoping certificate", telescoping.by_antidifference),
    (Product, "product of ratios", finite_sums.product),
    (Laplace, "Laplace transform", laplace.as_integral),
    (Integral, "Laplace transform", laplace.of_unknowns),
    (Integral, "integral table", integral_table.from_table),
    (Integral, "antiderivative", integrals.by_antiderivative),
    (Integral, "piece by piece", integrals.split_at_kink),
    (Stieltjes, "transform of a law", laplace.against_a_law),
    (Diff, "differentiation", derivatives.written_out),
    (Diff, "Taylor coefficient", derivatives.as_coefficient),
    (Coefficient, "Taylor coefficient", coefficients.from_table),
    (Coefficient, "Lagrange inversion", coefficients.by_lagrange),
    (RightLimit, "series expansion", limits.by_expansion),
    ((RootSum, Residues), "explicit roots", roots.written_out),
]

TACTICS: list[tuple[str, Tactic]] = [
    ("partial fractions", roots.by_partial_fractions),
    ("forward transform", inversion.by_forward_transform),
    ("rearrangement", rearrange.by_merging),
    ("induction", induction.by_recurrence),
    ("induction", induction.on_the_order),
    ("differentiation", integrals.by_differentiating),
]

EXISTENCE: list[tuple[type, Callable[[Expr, Context], bool]]] = []

THEOREMS: list[tuple[str, Tactic]] = []

for path in sorted(Path(__file__).parent.glob("[a-z]*.py")):
    if path.stem != "registry":
        module = import_module(f"{__package__}.{path.stem}")
        CLOSED_FORMS += getattr(module, "CLOSED_FORMS", [])
        TACTICS += getattr(module, "TACTICS", [])
        THEOREMS += getattr(module, "THEOREMS", [])
        EXISTENCE += getattr(module, "EXISTENCE", [])
