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


class SharedFactor(Operator):
    """`SharedFactor.of(f, x, a)`: f at a, marked so that its power series is computed once for
    all the values of whatever f does not depend on."""

    kernel = "shared_expansion"

    def definition(self) -> Expr:
        return apply(*self.args)
