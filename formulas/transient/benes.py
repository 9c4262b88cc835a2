"""Beneš's identity, which holds for every path of arrivals."""

from sympy import Expr, Integral, Max, Min, Sum, exp, symbols

from derive.core.domain import IsInteger, equal
from derive.core.draft import Draft
from derive.core.entry import entry
from derive.core.functions import Function

from ..notation import j, m, s, t, u, x, y

M, k, w, idle = Function("M"), Function("k"), Function("w"), Function("I")
T, G, K, V, Y = (Function(name, subscripts=1) for name in "TGKVY")
v, kappa = symbols("v kappa")


def _after_arrival(index: Expr | int) -> Expr:
    return M(T(index), V(index), K(index))


@entry(
    "transient.benes_identity",
    "Beneš's identity",
    sources=["runnenburg (3.19)", "runnenburg (3.20)", "runnenburg (3.21)", "runnenburg (3.22)"],
    queues=["G/G/1"],
)
def benes_identity(d: Draft) -> None:
    """Takács's relation holds path by path, whatever the arrivals. The proof follows one function
    of the state through a busy stretch, an idle stretch and a jump, and adds up its changes."""
    d.parameter(s, "the argument of the transform", s >= 0)
    d.parameter(t, "a time", t >= 0)
    d.parameter(
        m, "the number of arrivals after time 0, with one of size 0 at $t$", IsInteger(m), m >= 1
    )
    d.variable(j, "the number of an arrival", IsInteger(j), j >= 0, j <= m - 1)
    d.variable(u, "the start of a stretch")
    d.variable(v, "the work then present")
    d.variable(kappa, "the work that has arrived by then")
    d.variable(y, "the length of a stretch, or the size of a jump")
    d.name(k(t), "the work that arrives in $[0,t]$")
    d.name(w(t), "the work present at time $t$")
    d.name(idle(x), "1 if $w(x)=0$, and otherwise 0")
    d.name(T(j), "the time of arrival $j$")
    d.name(Y(j), "its size")
    d.name(G(j), "the gap after it")
    d.name(V(j), "$w(T_j)$")
    d.name(K(j), "$k(T_j)$")
    state = d.define(M(u, v, kappa), exp(-s * (u + v - kappa)))

    d.start(M(u + y, v - y, kappa)).to(state, "a busy stretch: the work falls as time passes")
    d.start(M(u + y, 0, kappa)).to(
        M(u, 0, kappa) - Integral(s * M(x, 0, kappa), (x, u, u + y)),
        "an idle stretch: only time passes",
    )
    d.start(M(u, v + y, kappa + y)).to(state, "a jump: both kinds of work rise alike")
    gap = d.start(Integral(s * M(x, 0, kappa), (x, u + Min(v, y), u + y))).to(
        state - M(u + y, Max(v - y, 0), kappa),
        "a gap between arrivals: a busy stretch, and an idle one if the work runs out",
    )

    d.converges("The path has finitely many jumps in $[0,t]$, so it can be integrated.")
    later = d.premise("A gap separates each arrival from the next.", equal(T(j + 1), T(j) + G(j)))
    brought = d.premise(
        "An arrival adds its size to the work that has arrived.", equal(K(j + 1), K(j) + Y(j + 1))
    )
    left = Max(V(j) - G(j), 0)
    lindley = d.premise(
        "Between arrivals the work falls at rate 1 until none is left.",
        equal(V(j + 1), left + Y(j + 1)),
    )
    this_gap = gap.at({u: T(j), v: V(j), kappa: K(j), y: G(j)})
    rest = this_gap.lhs
    change = (
        d.start(rest)
        .to(this_gap.rhs, "the gap after arrival $j$", using=[this_gap])
        .to(
            _after_arrival(j) - _after_arrival(j + 1),
            "the jump at its end",
            using=[later, brought, lindley],
        )
    )

    stretches = d.premise(
        "The server is idle just from the end of the work to the next arrival.",
        equal(Integral(s * idle(x) * M(x, 0, k(x)), (x, 0, t)), Sum(rest, (j, 0, m - 1))),
    )
    origin = d.premise("Arrival 0, whose size may be 0, is at time 0.", equal(T(0), 0))
    first = d.premise("All the work that has arrived by time 0 is present.", equal(V(0), K(0)))
    last = d.premise("The last arrival is at time $t$.", equal(_after_arrival(m), M(t, w(t), k(t))))
    total = (
        stretches.to(Sum(change.rhs, (j, 0, m - 1)), "the change between arrivals", using=[change])
        .to(_after_arrival(0) - _after_arrival(m), "the sum telescopes")
        .to(1 - last.rhs, "the two ends", using=[origin, first, last])
    )
    d.result(
        d.deduce(
            equal(
                exp(-s * k(t)),
                exp(-s * (t + w(t)))
                + Integral(s * exp(-s * x) * idle(x) * exp(-s * (k(t) - k(x))), (x, 0, t)),
            ),
            "multiply by $e^{-sk(t)}$",
            using=[total],
            cites=[
                "runnenburg (3.19)",
                "runnenburg (3.20)",
                "runnenburg (3.21)",
                "runnenburg (3.22)",
            ],
        )
    )
