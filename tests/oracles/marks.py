"""Markov chains for the models that are derived by collective marks. None uses a transform."""

import math

import numpy as np
from scipy import linalg, sparse, stats
from scipy.sparse.linalg import expm_multiply, spsolve


def _generator(moves, size):
    """From triples (state, state, rate). Moves beyond the last state are dropped."""
    old, new, rates = zip(*(move for move in moves if move[1] < size), strict=True)
    jumps = sparse.csr_array((rates, (old, new)), shape=(size, size), dtype=float)
    return jumps - sparse.diags_array(jumps.sum(axis=1))


def infinite_server_law(lam, mu, k, t, size=80):
    moves = [(n, n + 1, lam) for n in range(size)] + [(n, n - 1, n * mu) for n in range(1, size)]
    return linalg.expm(_generator(moves, size).toarray() * t)[k]


def nth_wait_with_phases(phases, rate, lam, n, s):
    """Erlang service. The phases of work that successive arrivals find are a Markov chain."""
    size, ends_first = phases * n + 1, rate / (rate + lam)
    done = np.subtract.outer(np.arange(size), np.arange(size))
    gap = np.where(done >= 0, (1 - ends_first) * ends_first ** np.abs(done), 0)
    gap[:, 0] = ends_first ** np.arange(size)
    law = np.eye(size)[0]
    for _ in range(n - 1):
        law = np.roll(law, phases) @ gap
    return (rate / (rate + s)) ** np.arange(size) @ law


def queue_at_a_catastrophe(phases, rate, lam, s, eta, z, size=900):
    """Erlang service. The phases of work give the number present and the remaining service."""
    work = np.arange(size)
    moves = [(i, i + phases, lam) for i in work] + [(i, i - 1, rate) for i in work[1:]]
    resolvent = (s * sparse.eye_array(size) - _generator(moves, size)).T.tocsc()
    law = spsolve(resolvent, s * (work == 0))
    before, remaining = np.divmod(work[1:] - 1, phases)
    return law[1:] @ (z ** (before + 1) * (rate / (rate + eta)) ** (remaining + 1))


def batch_work_with_phases(phases, rate, lam, m, t, s, levels=200):
    """Erlang service. State m*i + r has i phases of work and r in the incomplete batch.

    Returns, for each r, the part of the transform of the work on which the batch holds r.
    """
    states = np.arange(m * levels)
    moves = [(i, i + 1 + (i % m == m - 1) * m * (phases - 1), lam) for i in states]
    moves += [(i, i - m, rate) for i in states[m:]]
    law = expm_multiply(_generator(moves, len(states)).T * t, 1.0 * (states == 0))
    return (rate / (rate + s)) ** np.arange(levels) @ law.reshape(levels, m)


def batch_work_with_unit_service(lam, m, t, s, size=160):
    """One unit of time takes one batch away, if there is one. With arrivals stopped at t, the work
    exceeds k + y if more than k batches are left at time t + y."""
    counts = np.arange(size)

    def arrivals(length):
        return stats.poisson.pmf(counts, lam * length)

    def tail(y):
        whole, part = divmod(t + y, 1)
        law = arrivals(min(part, t))
        for start in part + np.arange(whole):
            left = np.bincount(np.where(counts >= m, counts - m, counts), law, size)
            law = np.convolve(left, arrivals(min(1, t - start)))[:size] if start < t else left
        return s * law[::-1].cumsum()[::-1][m::m] @ np.exp(-s * (y + np.arange((size - 1) // m)))

    nodes, weights = np.polynomial.legendre.leggauss(20)
    cut = math.ceil(t) - t
    return 1 - sum(
        (high - low) / 2 * weight * tail(low + (high - low) * (node + 1) / 2)
        for low, high in ((0, cut), (cut, 1))
        for node, weight in zip(nodes, weights, strict=True)
    )


def simulated_batch_work(draw, lam, m, t, s, paths=200_000):
    """The mean of exp(-s*work) and its standard error, by Lindley's recursion."""
    random = np.random.default_rng(1)
    clock, finish = np.zeros(paths), np.zeros(paths)
    while (inside := (clock := clock + random.gamma(m, 1 / lam, paths)) <= t).any():
        finish = np.where(inside, np.maximum(finish, clock) + draw(random, paths), finish)
    values = np.exp(-s * np.maximum(finish - t, 0))
    return values.mean(), values.std() / math.sqrt(paths)
