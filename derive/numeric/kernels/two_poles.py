"""The inverse transform of (1 - s/a)**-m * s**-n."""

from .elementary import exp, inexact, power
from .inversion import from_time_zero
from .special import reciprocal_factorial, special
from .state import Number


def two_poles(m: Number, n: Number, a: Number, t: Number) -> Number:
    def value() -> Number:
        kummer = exp(a * t) if n == 0 else special("hyp1f1", m, m + n, a * t)
        scale = inexact(power(-a, m)) * reciprocal_factorial(m + n - 1)
        return scale * power(t, m + n - 1) * kummer

    return from_time_zero(t, value)
