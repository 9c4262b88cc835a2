"""The slope of a chord, which takes a common zero out of a generating function."""

from sympy import Expr

from .binding import apply
from .primitives import Operator


class ChordSlope(Operator):
    """`ChordSlope.of(f, x, a, b)`: (f(a) - f(b))/(a - b), for a generating function f.

    Its kernel expands it in powers of a, about 0, without the loss of dividing by a small b.
    """

    kernel = "chord_slope"

    def definition(self) -> Expr:
        function, a, b = self.args
        return (apply(function, a) - apply(function, b)) / (a - b)
