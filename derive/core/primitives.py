"""The operators and stable building blocks that SymPy lacks.

A primitive has a meaning, a LaTeX form and, if code can be generated from it, the name of its
kernel in `derive.numeric.kernels`. A variable that it binds sits in a `Lambda` argument.
"""

from typing import Any, ClassVar

from sympy import (
    Eq,
    Expr,
    Integral,
    Lambda,
    Piecewise,
    S,
    Symbol,
    binomial,
    exp,
    factorial,
    sympify,
)

from .functions import Node


class Primitive(Node):
    notation: ClassVar[str] = ""
    """LaTeX. `#0` is argument 0 (a Lambda's body), `(#0)` the same in brackets if it is a sum,
    and `@0` its bound variable. Empty means that the definition is printed."""
    legend: ClassVar[str] = ""
    """A sentence, with $math$, that explains the notation to a reader."""
    kernel: ClassVar[str] = ""
    """The function that generated code calls with the same arguments."""
    open_ended: ClassVar[bool] = False
    """Whether the notation, like a sum's, would swallow a factor printed after it."""
    opaque: ClassVar[bool] = False
    """Whether algebra takes it as an atom, and writes out its definition only as a last resort."""

    def definition(self) -> Expr | None:
        """The same value in plainer terms, if there are any. The checker works from this."""
        return None

    def _eval_derivative(self, x: Symbol) -> Expr | None:
        plain = self.definition()
        return None if plain is None else plain.diff(x)


class Operator(Primitive):
    """A primitive that is linear in the function that is its first argument."""

    @classmethod
    def of(cls, body: Any, variable: Symbol, *others: Any) -> Any:
        return cls(Lambda(variable, body), *(sympify(a, strict=True) for a in others))

    @property
    def body(self) -> Expr:
        return self.args[0].expr

    @property
    def variable(self) -> Symbol:
        return self.args[0].variables[0]

    def with_body(self, body: Expr, variable: Symbol | None = None) -> Any:
        return self.func(Lambda(variable or self.variable, body), *self.args[1:])


class Diff(Operator):
    """`Diff.of(f, x, n, a)`: the n-th derivative of f with respect to x, at x = a."""

    kernel = "derivative"
    open_ended = True


class Coefficient(Operator):
    """`Coefficient.of(f, z, n)`: the coefficient of z**n in the power series of f."""

    notation = r"[@0^{#1}]\,(#0)"
    legend = "$[z^n]\\,f(z)$ is the coefficient of $z^n$ in the power series of $f$."
    kernel = "coefficient"
    open_ended = True


class RightLimit(Primitive):
    """`RightLimit.of(f, x, a)`: the limit of f as x falls to a, or goes to a = ±oo."""

    open_ended = True

    @classmethod
    def of(cls, body: Any, variable: Symbol, point: Any) -> "RightLimit":
        return cls(Lambda(variable, body), point)


class Laplace(Operator):
    """`Laplace.of(f, t, s)`: the integral of exp(-s*t)*f over t > 0."""

    notation = r"\mathcal{L}_{@0\to #1}\left[#0\right]"
    legend = "$\\mathcal{L}_{t\\to s}[f]=\\int_0^\\infty e^{-st}f\\,dt$ is the Laplace transform."

    def definition(self) -> Expr:
        from .binding import apply, fresh, ranged

        t = fresh(self.variable.name, [self.args[1], *self.free_symbols])
        return ranged(Integral, exp(-self.args[1] * t) * apply(self.args[0], t), t, 0, S.Infinity)


class InverseLaplace(Operator):
    """`InverseLaplace.of(F, s, t, growth, split)`: at t, the right-continuous function whose
    Laplace transform is F, and which is 0 before time 0.

    The last two arguments only guide the kernel. F is analytic right of `growth`; and if F is
    expanded in the delays exp(-d*s) of a law, each term is analytic right of `split`.
    """

    notation = r"\mathcal{L}^{-1}_{@0\to #1}\left[#0\right]"
    legend = (
        "$\\mathcal{L}^{-1}_{s\\to t}[F]$ is the right-continuous function of $t$ whose Laplace "
        "transform is $F$."
    )
    kernel = "inverse_laplace"

    def _sympystr(self, printer: Any) -> str:
        body, t = printer._print(self.body), printer._print(self.args[1])
        return f"InverseLaplace({self.variable} -> {body}, {t})"


class RootSum(Operator):
    """`RootSum.of(f, a, Lambda(a, P), skip)`: the sum of f over the zeros of the polynomial P,
    which must be simple. With skip = 1, P(0) = 0 and that zero is left out."""

    kernel = "root_sum"
    open_ended = True


class Residues(Operator):
    """`Residues.of(f, s, Lambda(s, P))`: the sum of the residues of f/P at the zeros of the
    polynomial P, which may be repeated. The function f is entire."""

    kernel = "residues"
    open_ended = True


class LeastRoot(Primitive):
    """`LeastRoot(Lambda(x, g))`: the least x in [0, 1] with x = g(x)."""

    notation = r"\min\left\{@0\in[0,1] : @0 = #0\right\}"
    kernel = "least_root"

    def _eval_derivative(self, y: Symbol) -> Expr:
        from .binding import apply, fresh, substitute

        x = fresh("x", [self, y])
        g = apply(self.args[0], x)
        return substitute(g.diff(y) / (1 - g.diff(x)), {x: self})


class PoissonTerm(Primitive):
    """`PoissonTerm(k, m)`: the probability that a Poisson variable of mean m equals k."""

    notation = r"\operatorname{Poi}\left(#0; #1\right)"
    legend = "$\\operatorname{Poi}(k;m)=e^{-m}m^k/k!$ is a Poisson probability."
    kernel = "poisson_term"

    def definition(self) -> Expr:
        k, mean = self.args
        return exp(-mean) * mean**k / factorial(k)


class NegativeBinomialTerm(Primitive):
    """`NegativeBinomialTerm(k, a, q)`: the probability of k failures before success number a,
    when the odds of a failure are q to 1. The shape a need not be whole."""

    notation = r"\operatorname{NB}\left(#0; #1, #2\right)"
    legend = (
        "$\\operatorname{NB}(k;a,q)=\\binom{a+k-1}{k}q^k/(1+q)^{a+k}$ is a negative binomial "
        "probability."
    )
    kernel = "negative_binomial_term"

    def definition(self) -> Expr:
        k, shape, odds = self.args
        return binomial(shape + k - 1, k) * odds**k / (1 + odds) ** (shape + k)


class Provided(Primitive):
    """`Provided(value, *parts)`: the value, wherever the parts are defined. So x/x is not 1."""

    def definition(self) -> Expr:
        return self.args[0]

    def _sympystr(self, printer: Any) -> str:
        return printer.parenthesize(self.args[0], 50)


class Exprel(Primitive):
    """`Exprel(x, k)`: the k-th derivative of (exp(x) - 1)/x, continued to x = 0."""

    legend = "$\\operatorname{exprel}(x)=(e^x-1)/x$, which is 1 at $x=0$."
    kernel = "exprel"

    def away_from_zero(self) -> Expr:
        x, order = self.args
        u = Symbol("u")
        return ((exp(u) - 1) / u).diff(u, order).subs(u, x)

    def definition(self) -> Expr:
        x, order = self.args
        return Piecewise((S.One / (order + 1), Eq(x, 0)), (self.away_from_zero(), True))

    def _eval_derivative(self, x: Symbol) -> Expr:
        return self.args[0].diff(x) * Exprel(self.args[0], self.args[1] + 1)
