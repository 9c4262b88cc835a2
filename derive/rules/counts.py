"""Recognise the sums of independent counts that have a law with a name."""

from typing import Any

import sympy as sp
from sympy import Expr

from derive.core.binding import bottom_up
from derive.core.chain import Move
from derive.core.far_terms import ConvolutionTerm
from derive.core.primitives import NegativeBinomialTerm, PoissonTerm


def named_counts(expr: Expr) -> Move:
    """A sum of Poisson counts is Poisson, and one of negative binomial counts is such a count."""

    def named(node: Any) -> Any:
        if not isinstance(node, ConvolutionTerm):
            return None
        count, n, k, _ = node.args
        (w,), (base, exponent) = count.variables, count.expr.as_base_exp()
        line = exponent if base is sp.E else base
        slope = sp.factor(line.diff(w))
        if slope.has(w) or sp.expand(count.expr.subs(w, 1)) != 1:
            return None
        if base is sp.E:
            return PoissonTerm(k, n * slope)
        if exponent.has(w) or not exponent.could_extract_minus_sign():
            return None
        return NegativeBinomialTerm(k, -exponent * n, -slope)

    return Move(bottom_up(expr, named))
