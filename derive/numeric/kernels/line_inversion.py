"""Inverse Laplace transforms from values on one vertical line, right at kinks too.

The trapezoidal rule turns Bromwich's integral into a Fourier series, which is added up in blocks.
If all delays are multiples of one unit, a block is one period of them. The blocks are then a
geometric factor times a power series in 1/j, which is fitted and summed exactly. Otherwise the
blocks alternate in sign, and a smooth filter sums them.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from typing import Any

import numpy as np

from .elementary import exp, inexact, is_exact
from .floats import Floats
from .roots import sum_along
from .series import dot
from .state import NeedsPrecisionError, NeedsScalarsError, Number, State, mp, once_per_call
from .steps import Delayed

MOST_FLOAT_NODES = 1_000_000
MOST_PRECISE_NODES = 30_000


class Line:
    """The terms of the Fourier series of period `period`, in blocks of `size`.

    Delays beyond `longest` are left out, since they cannot act before time t.
    """

    def __init__(
        self, transform: Delayed, t: Number, growth: Number, period: Number, size: int, longest: Any
    ) -> None:
        self.transform, self.t, self.period = transform, t, period
        self.size, self.longest = size, longest
        self.edge = growth + _line_exponent() / period
        self.known: list[Number] = []

    def _term(self, k: Any) -> Number:
        turn = Floats.rounded(2j * np.pi * k, 0.0) if State.floats else mp.mpc(0, 2 * k * mp.pi)
        s = turn / self.period + self.edge
        value = self.transform(s, lambda d: exp(-d * s) if d <= self.longest else Fraction(0))
        return value * exp(s * self.t) * 2 / self.period

    def _extend(self, blocks: int) -> list[Number]:
        k = (np.arange(blocks) + len(self.known)) * self.size + np.arange(self.size)[:, None]
        if not State.floats:
            return [mp.fsum(self._term(int(i)) / (1 if i else 2) for i in block) for block in k.T]
        sums = sum_along(self._term(k) * Floats(np.where(k, 1, 0.5)), 2, self.size)
        pairs = zip(np.ravel(sums.value), np.ravel(sums.error), strict=True)
        return [Floats(*pair) for pair in pairs]

    def blocks(self, n: int) -> list[Number]:
        limit = MOST_FLOAT_NODES if State.floats else MOST_PRECISE_NODES
        if n * self.size > limit:
            raise ValueError(
                f"too large to compute: an inverse transform needs over {limit:,} values"
            )
        while len(self.known) < n:
            self.known += self._extend(min(n - len(self.known), 1 + 4000 // self.size))
        return self.known[:n]


def _line_exponent() -> Fraction:
    """The rule adds exp(-this) times the value one period later. It is not round, so that the
    line misses the removable singularities that round inputs give."""
    return Fraction(2291, 997) * (16 if State.floats else State.memo["line digits"])


def _filtered(line: Line, first: int) -> Iterator[Number]:
    """Estimates by a filter that falls from 1 to 0 like erfc, after `first` blocks or more."""
    exponent = _line_exponent() * (1 + line.t / line.period)
    n = max(int(1.4 * exponent), 2 * first)
    steepness = math.isqrt(int(exponent)) + 1
    while True:
        head = max(first, n // 6)
        places = [steepness * (Fraction(2 * j, n - 1) - 1) for j in range(n)]
        weights = [math.erfc(x) / 2 if State.floats else mp.erfc(x) / 2 for x in places]
        blocks = line.blocks(head + n)
        yield sum(blocks[:head]) + dot(list(zip(blocks[head:], weights, strict=True)))
        n += n // 4


@once_per_call
def _polylogs(turn: Number, orders: int) -> list[Any]:
    """Li_1, Li_2, ... at exp(2*pi*i*turn), for |turn| <= 1/2 (DLMF 25.12.12). At turn = 0, the
    first is its limit from the right without the real part, which a Fourier series never uses."""
    mu = mp.mpc(0, 2 * mp.pi * turn)
    length = 1 + int(mp.prec / -math.log2(abs(turn))) if turn else 0
    powers = [mp.one]
    for k in range(1, orders + length + 1):
        powers.append(powers[-1] * mu / k)
    zetas = [mp.zeta(i) if i != 1 else mp.zero for i in range(orders, -len(powers), -1)]
    logarithm = mp.log(-mu) if turn else mp.mpc(0, -mp.pi / 2)
    return [
        mp.fdot(powers, zetas[orders - i :]) + powers[i - 1] * (mp.harmonic(i - 1) - logarithm)
        for i in range(1, orders + 1)
    ]


def _tail_weights(turn: Number, stride: int, orders: list[int]) -> Iterator[list[Any]]:
    """For each order n: the weights of blocks stride, 2*stride, ..., n*stride that give the sum of
    all later blocks, if block j is exp(2*pi*i*j*turn) times a polynomial in 1/j of degree n."""
    most = orders[-1]
    digits = (17 if State.floats else mp.dps) + int(most * (1 + math.log10(most * stride)))
    done, tails, ratios = 0, [], [mp.one]
    for n in orders:
        with mp.workdps(digits):
            tails = tails or list(_polylogs(turn, most))
            ratio = mp.expjpi(mp.convert(2 * turn))
            for j in range(done + 1, n * stride + 1):
                ratios.append(term := ratios[-1] * ratio)
                tails = [tail - (term := term / j) for tail in tails]
            done = n * stride
            moments = [tail * stride ** (i + 1) for i, tail in enumerate(tails[:n])]
            weights = [
                mp.fdot(_lagrange_basis(n, place), moments) / ratios[place * stride]
                for place in range(1, n + 1)
            ]
        yield weights


def _lagrange_basis(n: int, place: int) -> list[Any]:
    """The coefficients of x, ..., x**n in the polynomial that is 1 at x = 1/place, and 0 at 0 and
    at the others of 1, 1/2, ..., 1/n."""
    digits, value = [1], Fraction(1, place)
    for j in (j for j in range(1, n + 1) if j != place):
        digits = [j * a - b for a, b in zip([0, *digits], [*digits, 0], strict=True)]
        value *= Fraction(j - place, place)
    return [digit / mp.convert(value) for digit in digits]


def _extrapolated(line: Line, turn: Number) -> Iterator[Number]:
    """Estimates from fits of rising order, and then from fits to blocks further out."""
    most = 7 if State.floats else State.memo["line digits"] + 20
    orders = [most] if State.floats else list(range(most, 5, -5))[::-1]
    for stride in (2**i for i in count()):
        for weights in _tail_weights(turn, stride, orders):
            blocks = line.blocks(len(weights) * stride + 1)
            yield sum(blocks) + dot(list(zip(blocks[stride::stride], weights, strict=True)))


def _settle_on_line(estimates: Iterator[Number], scale: Any) -> Number:
    before = next(estimates).real
    while True:
        value = next(estimates).real
        if not State.floats:
            if abs(value - before) <= scale / mp.mpf(10) ** (State.memo["line digits"] - 2):
                return value
        elif not np.isfinite(value.error):
            raise NeedsPrecisionError
        elif (change := abs(value.value - before.value)) <= 2 * value.error + 1e-12 * scale:
            return Floats(value.value, value.error + change + 1e-15 * scale)
        before = value


def _estimates(
    transform: Delayed, t: Number, growth: Number, radius: Number, delays: list[Number]
) -> Iterator[Number]:
    # A long period keeps rounding errors from being amplified. In mpmath, digits are cheaper.
    reach, longest = t * (12 if State.floats else Fraction(3, 2)), Fraction(0)
    for delay in sorted(delays):
        longest = delay if delay <= max(reach, 2 * longest) else longest
    kept = [delay for delay in delays if 0 < delay <= longest]
    if kept and all(map(is_exact, kept)):
        common = math.lcm(*(delay.denominator for delay in kept))
        unit = Fraction(math.gcd(*(int(delay * common) for delay in kept)), common)
        if longest / unit <= 100 or t / unit <= 100:
            size, cells = int(reach / unit) + 1, t / unit
            line = Line(transform, t, growth, size * unit, size, longest)
            return _extrapolated(line, cells - int(cells + Fraction(1, 2)))
    size = 6 if State.floats else 1
    # The filter must pass the oscillations that are still alive, and the first one of the delays.
    alive = math.sqrt(2 * _line_exponent() * radius * t) / math.pi
    first = int(max(min(alive, radius * t / math.pi), 3 * t / longest if kept else 0)) + 1
    return _filtered(Line(transform, t, growth, 2 * size * t, size, longest), first)


def inverse_on_a_line(
    transform: Delayed, t: Number, growth: Number, edge: Number, radius: Number
) -> Number:
    delays: list[Number] = []
    low = growth + Fraction(991, 2291) / t

    def noted(delay: Number) -> Number:
        delays.append(delay)
        return exp(-delay * low)

    sample = transform(inexact(low), noted)
    for part in (t, growth, radius, *delays, sample):
        if isinstance(part, Floats) and (np.ndim(part.value) or part is not sample):
            raise NeedsScalarsError
    # The size of the function, up to the time of the first periods.
    size = abs(sample * low * exp(growth * t))
    if State.floats:
        return _settle_on_line(_estimates(transform, t, growth, radius, delays), size.value)
    digits = State.memo["line digits"] = mp.dps - 3
    with mp.extradps(digits + digits // 4 + 10):
        return _settle_on_line(_estimates(transform, t, growth, radius, delays), size)
