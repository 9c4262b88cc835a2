"""Quotients of differences, which remove a singularity and the cancellation beside it."""

from sympy import Eq, Expr, Piecewise

from .binding import apply, fresh, substitute
from .primitives import Primitive


class DifferenceQuotient(Primitive):
    """`DifferenceQuotient(Lambda(x, f), a, b)`: (f(a) - f(b))/(a - b), where a and b differ."""

    kernel = "divided_difference"

    def definition(self) -> Expr:
        function, a, b = self.args
        return (apply(function, a) - apply(function, b)) / (a - b)


class DividedDifference(Primitive):
    """`DividedDifference(Lambda(x, f), a, b)`: the same quotient, and f'(a) where a = b."""

    notation = r"\left[#1,\,#2\right]_{@0}\,(#0)"
    legend = (
        "$[a,b]_x\\,f(x)=(f(a)-f(b))/(a-b)$ is a divided difference, which is the derivative of "
        "$f$ where $a=b$."
    )
    kernel = "divided_difference"

    def definition(self) -> Expr:
        function, a, b = self.args
        x = fresh("x", [self])
        slope = substitute(apply(function, x).diff(x), {x: a})
        return Piecewise((slope, Eq(a - b, 0)), (DifferenceQuotient(*self.args).definition(), True))
