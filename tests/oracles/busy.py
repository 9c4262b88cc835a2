"""Busy periods from first principles: chains that are run until the queue is empty."""

from collections import defaultdict
from fractions import Fraction
from math import comb, factorial

import numpy as np
from scipy.integrate import quad
from scipy.linalg import expm
from scipy.stats import poisson


def by_departures(offspring, r, most):
    """The law of the number served, when offspring[j] is the chance that a service adds j."""
    queue, served = {r: 1}, {}
    for n in range(1, most + 1):
        after = defaultdict(int)
        for length, mass in queue.items():
            for joined, chance in enumerate(offspring[: max(most - n - length + 2, 0)]):
                after[length - 1 + joined] += mass * chance
        served[n], queue = after.pop(0, 0), after
    return served


def arrivals_during(law, lam, most):
    """The law of the Poisson arrivals in a service: a SciPy law, or pairs of chance and time."""
    if isinstance(law, list):
        return [sum(p * poisson.pmf(j, lam * t) for p, t in law) for j in range(most)]

    def mixed(j):
        return quad(lambda t: (lam * t) ** j * np.exp(-lam * t) * law.pdf(t), *law.support())[0]

    return [mixed(j) / factorial(j) for j in range(most)]


def by_events(start, moves, most):
    """The law of the number served in a jump chain whose state begins with the queue's length.

    `moves(state)` yields the chance of each event, the next state, and whether a service ends.
    """
    live, served = {(state, 0): mass for state, mass in start.items()}, defaultdict(Fraction)
    while live:
        after = defaultdict(Fraction)
        for (state, n), mass in live.items():
            for chance, new, ends in moves(state):
                if new[0] == 0:
                    served[n + ends] += mass * chance
                elif chance and n + ends + new[0] <= most:
                    after[new, n + ends] += mass * chance
        live = after
    return served


def erlang_arrivals(k, lam, mu, r, most):
    first = Fraction(lam) / (lam + mu)

    def moves(state):
        length, phase = state
        yield first, (length + (phase + 1) // k, (phase + 1) % k), False
        yield 1 - first, (length - 1, phase), True

    return by_events({(r, phase): Fraction(1, k) for phase in range(k)}, moves, most)


def balking(join, rho, r, most):
    def moves(state):
        (length,) = state
        odds = Fraction(rho * join[length] if length < len(join) else 0)
        yield odds / (1 + odds), (length + 1,), False
        yield 1 / (1 + odds), (length - 1,), True

    return by_events({(r,): 1}, moves, most)


def feedback(rho, p, r, most):
    def moves(state):
        (length,) = state
        yield rho / (1 + rho), (length + 1,), False
        yield p / (1 + rho), (length,), True
        yield (1 - p) / (1 + rho), (length - 1,), True

    return by_events({(r,): 1}, moves, most)


def erlang_counts(k, lam, t, most):
    """The arrivals in a time t, from the chain of the phases."""
    size = k * (most + 1)
    generator = lam * (np.eye(size, k=1) - np.eye(size))
    return expm(generator * t)[:k].mean(axis=0).reshape(-1, k).sum(axis=1)


def two_phase_moments(lam, mu, r, levels=300):
    """The first two moments of the number served in E2/M/1, on a truncated chain."""
    first = lam / (lam + mu)
    down = (1 - first) * np.eye(levels, k=-2)
    staying = np.eye(levels) - first * np.eye(levels, k=1) - down
    mean = np.linalg.solve(staying, np.full(levels, 1 - first))
    second = np.linalg.solve(staying, 1 - first + 2 * down @ mean)
    return mean[2 * r - 2 : 2 * r].mean(), second[2 * r - 2 : 2 * r].mean()


def length_moments(lam, mu, most):
    """In M/M/1 a busy period is one event, and then either nothing or two busy periods."""
    moments = [Fraction(1)]
    for n in range(1, most + 1):
        pairs = sum(comb(n, j) * moments[j] * moments[n - j] for j in range(1, n))
        moments.append((n * moments[n - 1] + lam * pairs) / (mu - lam))
    return moments
