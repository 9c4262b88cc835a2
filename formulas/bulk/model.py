"""The notation of the queue with batch service, and the zeros that solve it."""

from sympy import Abs, Expr, Lambda, Product, S, Sum, Symbol

from derive.core.chain import Chain, Cites
from derive.core.claim import unfold
from derive.core.domain import IsComplex, IsInteger, equal, nonzero
from derive.core.draft import Draft
from derive.core.functions import Function
from derive.core.lattice import DiscZero, Nodes

from ..notation import SERVICE, b, beta, j, lam, load, m, x

X, i, ell = Symbol("X"), Symbol("i"), Symbol("ell")
A, zero = Function("A"), Function("X", subscripts=1)
DISC = (Abs(X) <= 1,)
QUEUES = ["M/G^m/1"]
UNMARKED = "the probability that a customer is not marked"


def batch_queue(d: Draft, stable: bool = False) -> None:
    d.law(SERVICE)
    d.parameter(lam, "the arrival rate", lam > 0)
    d.parameter(m, "the size of a full batch", IsInteger(m), m >= 1)
    if stable:
        load(d, lam * b(1) / m, stable)
    d.define(A(X), beta(lam - lam * X), "the chance that no marked customer arrives in a service")


def complex_marks(d: Draft) -> None:
    d.variable(X, UNMARKED, IsComplex(X))
    d.converges(
        r"The marking arguments hold for $0\le X\le1$. Their series of probabilities converge "
        r"absolutely for $|X|\le1$, so the identities hold in that disc."
    )


def short(term: Expr) -> Expr:
    """The sum over the numbers i that fall short of a full batch."""
    return Sum(term, (i, 0, m - 1))


def name_zeros(d: Draft, weight: Expr = S.One) -> None:
    d.define(zero(j), DiscZero(Lambda(x, weight * A(x)), m, j), "the zeros in the unit disc")


def rouche(d: Draft, text: str, weight: Expr = S.One, first: int = 0, cites: Cites = ()) -> Chain:
    """State that X**m = weight*A(X) has roots in the open disc, numbered from `first` to m - 1."""
    each = [IsInteger(j), j >= first, j <= m - 1]
    root = d.premise(text, equal(zero(j) ** m, weight * A(zero(j))), where=each, cites=cites)
    d.premise("The zeros $X_j$ lie inside the unit circle.", Abs(zero(j)) < 1, where=each)
    return root


def simple_zeros(d: Draft, first: int) -> None:
    d.premise(
        "The zeros $X_j$ are distinct. For an exceptional law two may meet, and there the results "
        "hold by continuity.",
        nonzero(zero(j) - zero(ell)),
        where=[IsInteger(j), IsInteger(ell), j >= first, ell >= j + 1, ell <= m - 1],
    )


def over_zeros(at: Expr, first: int) -> Expr:
    """The polynomial that vanishes at the zeros from number `first` on, and is 1 at 1."""
    return Product((at - zero(j)) / (1 - zero(j)), (j, first, m - 1))


def at_zeros_and_one(d: Draft, first: int, times: int) -> Nodes:
    """Where two polynomials are to be compared."""
    family = unfold(zero(j), tuple(d.definitions))
    return Nodes(X, family, (j, ell), S(first), m - 1, S.One, times)
