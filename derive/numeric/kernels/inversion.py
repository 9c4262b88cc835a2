"""Inverse Laplace transforms, right at kinks and jumps too."""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np

from .control import select
from .elementary import exp, inexact, is_exact, is_formal
from .floats import Floats
from .roots import Function, residues, sum_along
from .series import Series
from .state import NeedsPrecisionError, Number, State, mp
from .steps import Delayed, NoStepsError, by_steps

MOST_NODES = 40_000
MOST_DELAYS = 400


def from_time_zero(t: Number, inverse: Callable[[], Number]) -> Number:
    return select(t < 0, lambda: Fraction(0), inverse)


def inverse_of_ratio(top: Function, bottom: Function, t: Number) -> Number:
    """For polynomials, the upper one of lower degree."""
    return from_time_zero(t, lambda: residues(lambda s: exp(s * t) * top(s), bottom))


def inverse_of_delayed_ratio(
    top: Delayed, bottom: Delayed, t: Number, growth: Number, split: Number
) -> Number:
    """For polynomials in s and in delays."""
    try:
        return from_time_zero(t, lambda: by_steps(top, bottom, t))
    except NoStepsError:
        return inverse_laplace(lambda s, lag: top(s, lag) / bottom(s, lag), t, growth, split)


def inverse_laplace(transform: Delayed, t: Number, growth: Number, split: Number) -> Number:
    return from_time_zero(t, lambda: _inverse(transform, t, growth, split))


def _inverse(transform: Delayed, t: Number, growth: Number, split: Number) -> Number:
    """After many delays the kinks are of so high an order that the Bromwich integral converges.
    Before that, the transform is expanded in the delays, and each term is inverted apart."""
    delays: list[Number] = []

    def on_the_line(s: Number) -> Number:
        return transform(s, lambda d: exp(-d * s))

    def noted(d: Number) -> Number:
        delays.append(d)
        return inexact(Fraction(1, 4))

    transform(inexact(abs(growth) + abs(split) + Fraction(22, 7)), noted)
    if State.floats:
        if delays:
            raise NeedsPrecisionError
        return _bromwich_in_floats(on_the_line, Floats.of(t), growth)
    if t == 0:
        return _at_time_zero(lambda s: transform(s, lambda d: Fraction(d == 0)))
    steps = {d for d in delays if d != 0}
    kinks = (
        _sums_up_to(steps, t) if is_exact(t) and all(is_exact(d) and d > 0 for d in steps) else []
    )
    if steps and 0 < len(kinks) <= 12 + mp.dps // 2:
        return _delay_by_delay(transform, kinks, t, split)
    try:
        return _bromwich(
            on_the_line, inexact(t), growth, MOST_NODES // (10 if steps and kinks else 1)
        )
    except ArithmeticError:
        if not (steps and kinks):
            raise
    return _delay_by_delay(transform, kinks, t, split)


def _sums_up_to(steps: set[Fraction], t: Fraction) -> list[Fraction]:
    """The sums of delays that do not pass t, or none if there are too many."""
    found, newest = {Fraction(0)}, {Fraction(0)}
    while newest and len(found) <= MOST_DELAYS:
        newest = {a + d for a in newest for d in steps if a + d <= t} - found
        found |= newest
    return [] if newest else sorted(found)


def _at_time_zero(transform: Function) -> Number:
    """The limit of s*F(s)."""
    far = mp.mpf(10) ** (4 * mp.dps)
    with mp.workdps(10 * mp.dps):
        first, second = (s * transform(s) for s in (far, far * far))
    return second if is_formal(second) or abs(second) > abs(first) / 2 else Fraction(0)


def _size(x: Number) -> Any:
    return max(map(_size, x.terms.values()), default=0) if is_formal(x) else abs(x)


def _real_part(x: Number) -> Number:
    return x.like({e: _real_part(c) for e, c in x.terms.items()}) if is_formal(x) else x.real


def _euler_weights(count: int) -> list[Fraction]:
    tails = accumulate(Fraction(math.comb(count, j), 2**count) for j in range(count))
    return [1 - tail for tail in tails]


def _bromwich(transform: Function, t: Any, growth: Number, most_nodes: int) -> Number:
    """The trapezoidal rule with Euler's summation, as in Abate and Whitt (1995)."""
    digits = mp.dps - 4
    with mp.extradps(digits // 2 + 3):
        edge, weights = digits * mp.ln10 / 2 + growth * t, _euler_weights(int(1.3 * digits))
        terms: list[Number] = []
        head, before = max(30, digits), None
        while head <= most_nodes:
            for k in range(len(terms), head + len(weights)):
                terms.append(_real_part(transform(mp.mpc(edge, k * mp.pi) / t)) * (-1) ** k)
            value = sum(terms[1:head], terms[0] / 2) + sum(
                w * x for w, x in zip(weights, terms[head:], strict=True)
            )
            tolerance = _size(terms[0]) * mp.exp(growth * t - edge) / mp.mpf(10) ** (digits - 3)
            if before is not None and _size(value - before) <= tolerance:
                return value * mp.exp(edge) / t
            head, before = 2 * head, value
    raise ArithmeticError("an inverse Laplace transform does not converge to the digits asked for")


def _bromwich_in_floats(transform: Function, t: Floats, growth: Number) -> Number:
    """With four nodes to each half turn, which keeps rounding errors from being amplified."""
    if State.memo.get("axes"):
        raise NeedsPrecisionError
    fineness, edge, tail = 4, 4.0, np.array(_euler_weights(24), float)
    k = np.arange(fineness * (70 + len(tail)))[:, None]
    nodes = Floats.rounded(edge + 1j * np.pi * k / fineness, 0.0)
    State.memo["axes"] = 1
    try:
        values = transform(nodes / t + growth)
    finally:
        State.memo["axes"] = 0
    if is_formal(values):
        raise NeedsPrecisionError
    turns = np.exp(1j * np.pi * (k % (2 * fineness)) / fineness) * np.where(k, 1, 0.5)
    sums = []
    for head in (35, 70):
        weights = np.repeat([*np.ones(head), *tail, *np.zeros(70 - head)], fineness)[:, None]
        terms = (values * Floats.rounded(turns * weights, 0.0)).real
        sums.append(sum_along(terms, 2, len(k)))
    # The rule adds exp(-2*fineness*edge) times the value at a later time.
    aliasing = (
        math.exp(-2 * fineness * edge) * 100 * abs(terms.value[0]).reshape(np.shape(sums[1].value))
    )
    total = Floats(sums[1].value, sums[1].error + abs(sums[1].value - sums[0].value) + aliasing)
    return total * exp(growth * t + Fraction(edge)) / (fineness * t)


def _delay_by_delay(
    transform: Delayed, kinks: list[Fraction], t: Fraction, split: Number
) -> Number:
    """Talbot's contour (Abate and Valko, 2004). Terms with like times since their kinks share one."""
    total: Number = Fraction(0)
    unit = Fraction(1, math.lcm(*(kink.denominator for kink in kinks)))
    exponents = [int(kink / unit) for kink in kinks]

    def expanded(s: Number, kept: list[int]) -> Series:
        lags = Series({}, kept)
        return lags + transform(
            s, lambda d: lags.like({int(d / unit): Fraction(1)} if d <= kept[-1] * unit else {})
        )

    done = 0
    while done < len(kinks):
        longest = t - kinks[done]
        if longest == 0:
            return total + _at_time_zero(
                lambda s: expanded(s, exponents).terms.get(exponents[-1], 0)
            )
        group = [i for i in range(done, len(kinks)) if t - kinks[i] >= longest / 3]
        count = int(1.8 * mp.dps + 3 * split * longest)
        with mp.extradps(int(0.2 * count + split * longest / 2) + 5):
            radius = inexact(Fraction(2 * count, 5) / longest)
            for k in range(count):
                angle = mp.pi * k / count
                cot = mp.cot(angle) if k else mp.zero
                s = split + radius * (mp.mpc(angle * cot, angle) if k else mp.one)
                weight = (
                    (mp.mpc(1, angle * (1 + cot**2) - cot) if k else mp.one / 2) * radius / count
                )
                if (s.real - split) * longest / 3 < -3 * mp.dps:
                    break
                terms = expanded(s, exponents[: group[-1] + 1]).terms
                for i in group:
                    total = total + _real_part(
                        terms.get(exponents[i], 0) * weight * mp.exp(s * (t - kinks[i]))
                    )
        done = group[-1] + 1
    return total
