"""The M/G/1 queue from an empty start, by Markov chains. No transform is inverted here."""

import math
from fractions import Fraction

import mpmath
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply
from scipy.stats import poisson


def phases_left(k, rate, lam, t, size=400):
    """The law of the number of phases of work in M/Ek/1."""
    down, up = np.full(size - 1, float(rate)), np.full(size - k, float(lam))
    flows = sparse.diags([down, up], [1, -k], format="csr")
    generator = flows - sparse.diags(np.ravel(flows.sum(axis=0)))
    return expm_multiply(generator * t, np.eye(1, size)[0])


def cells_left(probabilities, cells, lam, t, size=600):
    """The law of the work in cells of length 1, rounded up, when services last whole cells.

    In one unit of time the cell in hand is finished, and no cell that has arrived since.
    """

    def arriving(span):
        one, total, power = np.zeros(max(cells) + 1), np.zeros(size), np.eye(1, size)[0]
        one[list(cells)] = probabilities
        for count in range(60):
            total += poisson.pmf(count, lam * span) * power
            power = np.convolve(power, one)[:size]
        return total

    law, unit = arriving(t % 1), arriving(1)
    for _ in range(math.floor(t)):
        law = np.convolve(np.r_[law[0] + law[1], law[2:]], unit)[:size]
    return law


def uniform_empty(low, high, lam, t):
    """By the ballot theorem, with the sums of uniform times in exact arithmetic."""
    low, width, t = Fraction(low), Fraction(high) - Fraction(low), Fraction(t)
    mean, total = mpmath.mpf(lam) * t.numerator / t.denominator, 0
    for n in range(int(3 * mean) + 40):
        rooms = (max(t - n * low - j * width, 0) for j in range(n + 1))
        slack = sum((-1) ** j * math.comb(n, j) * room ** (n + 1) for j, room in enumerate(rooms))
        share = slack / (width**n * math.factorial(n + 1) * math.factorial(n) * t)
        total += mean**n * share.numerator / share.denominator
    return total * mpmath.exp(-mean)
