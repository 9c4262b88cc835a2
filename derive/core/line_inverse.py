"""Primitives for transforms in time that depend on the zeros of a function in the unit disc."""

from .primitives import InverseLaplace, Primitive


class DiscPolynomial(Primitive):
    """`DiscPolynomial(Lambda(y, A), m, x)`: the product of x - y over the zeros y of y**m - A in
    the unit disc, each as often as it is repeated.

    A is analytic and below 1 in size on the closed disc, so Rouché's theorem gives m zeros.
    Its coefficients may be complex.
    """

    notation = r"\prod_{\substack{|@0|<1\\ @0^{#1} = #0}}\left(#2 - @0\right)"
    kernel = "disc_polynomial"
    open_ended = True


class LineInverse(InverseLaplace):
    """`LineInverse.of(F, s, t, growth, edge, radius)`: the inverse transform at t > 0, found from
    values of F on one vertical line. So F need not be expanded in its delays.

    The last three arguments only guide the checker and the kernel. F is analytic right of
    `growth`, and its formula holds right of `edge` with no removable singularity. Apart from
    delays, oscillation comes from singularities within `radius` of the point growth - radius.
    """

    kernel = "inverse_on_a_line"
