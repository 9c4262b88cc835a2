"""The M/G/1 queue by Markov chains."""

import numpy as np
from scipy import linalg, stats


def stationary(generator):
    system = np.vstack([generator.T[:-1], np.ones(len(generator))])
    return np.linalg.solve(system, np.eye(len(generator))[-1])


def erlang_phases(lam, k, mu, size=600):
    """The law of the number of phases of work in M/Ek/1."""
    generator = np.diag([lam] * (size - k), k) + np.diag([mu] * (size - 1), -1)
    return stationary(generator - np.diag(generator.sum(axis=1)))


def erlang_waiting_sf(lam, k, mu, x):
    phases = erlang_phases(lam, k, mu)
    return phases[1:] @ stats.gamma.sf(x, np.arange(1, len(phases)), scale=1 / mu)


def erlang_waiting_moment(lam, k, mu, n):
    phases = erlang_phases(lam, k, mu)
    return sum(p * stats.gamma.moment(n, j, scale=1 / mu) for j, p in enumerate(phases) if j)


def departure_chain(arrivals):
    """The law of the number left behind, given that of the arrivals in one service."""
    rows = [
        np.concatenate([np.zeros(max(i - 1, 0)), arrivals])[: len(arrivals)]
        for i in range(len(arrivals))
    ]
    moves = np.array(rows)
    return stationary(moves - np.diag(moves.sum(axis=1)))


def phase_type_waiting_sf(lam, initial, generator, x):
    """By ladder heights: the wait is of phase type too."""
    generator = np.array(generator, float)
    ladder = -lam * np.array(initial) @ np.linalg.inv(generator)
    exits = -generator.sum(axis=1)
    return (ladder @ linalg.expm((generator + np.outer(exits, ladder)) * x)).sum()
