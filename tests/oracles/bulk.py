"""Markov chains for the queue that serves up to m customers at a time."""

import numpy as np
from scipy import stats


def arrivals_in_a_service(law, parameters, lam, size):
    """The probabilities of 0, ..., size - 1 Poisson arrivals in one service."""
    k = np.arange(size)
    match law, parameters:
        case "deterministic", (duration,):
            return stats.poisson.pmf(k, lam * duration)
        case "exponential", (rate,):
            return stats.nbinom.pmf(k, 1, rate / (rate + lam))
        case "erlang" | "gamma", (shape, rate):
            return stats.nbinom.pmf(k, shape, rate / (rate + lam))
        case "uniform", (low, high):
            tails = stats.poisson.sf(k, lam * high) - stats.poisson.sf(k, lam * low)
            return tails / (lam * (high - low))
    part = {"hyperexponential": "exponential", "discrete": "deterministic"}[law]
    return sum(
        share * arrivals_in_a_service(part, (value,), lam, size)
        for share, value in zip(*parameters, strict=True)
    )


def departure_matrix(arrivals, m):
    size = len(arrivals)
    matrix = np.zeros((size, size))
    for left in range(size):
        waiting = max(left - m, 0)
        matrix[left, waiting:] = arrivals[: size - waiting]
    return matrix


def at_departure(arrivals, m, batch):
    law, matrix = arrivals, departure_matrix(arrivals, m)
    for _ in range(batch - 1):
        law = law @ matrix
    return law


def stationary(rates):
    """The elimination of Grassmann, Taksar and Heyman, which never subtracts."""
    rates = rates.copy()
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        reached = np.flatnonzero(rates[last, :last])
        rates[:last, reached] += np.outer(rates[:last, last], rates[last, reached])
    law = np.ones(len(rates))
    for state in range(1, len(rates)):
        law[state] = law[:state] @ rates[:state, state]
    return law / law.sum()


class ErlangQueue:
    """State 0 is an idle server. The others are (customers waiting, phases left of the service)."""

    def __init__(self, lam, m, phases, rate, room):
        self.lam, self.m, self.rate = lam, m, rate
        busy = [(waiting, left) for waiting in range(room) for left in range(1, phases + 1)]
        index = {state: number for number, state in enumerate([None, *busy])}
        self.arrival, self.service = np.zeros((2, len(index), len(index)))
        self.arrival[0, index[0, phases]] = 1
        for waiting, left in busy:
            following = (max(waiting - m, 0), phases) if waiting else None
            here = index[waiting, left]
            self.service[here, index[(waiting, left - 1) if left > 1 else following]] = rate
            self.arrival[here, index[min(waiting + 1, room - 1), left]] = 1
        self.phases_ahead = np.array([0, *(left + waiting // m * phases for waiting, left in busy)])
        self.leads = np.array([True, *(waiting % m == 0 for waiting, _ in busy)])

    def found_in_steady_state(self):
        return stationary(self.lam * self.arrival + self.service)

    def found_by_all(self, z):
        """The sum over n of z**(n - 1) times the law of the state that customer n finds."""
        unit = np.eye(len(self.service))
        leaving = np.diag(self.lam + self.service.sum(axis=1)) - self.service
        step = self.arrival @ np.linalg.solve(leaving, self.lam * unit)
        return np.linalg.solve((unit - z * step).T, unit[0])

    def waiting_transform(self, found, s):
        return found @ (self.rate / (self.rate + s)) ** self.phases_ahead

    def waiting_mean(self, found):
        return found @ self.phases_ahead / self.rate

    def arrivals_in_the_wait(self, found, k):
        chances = stats.nbinom.pmf(k, self.phases_ahead[1:], self.rate / (self.rate + self.lam))
        return found[0] * (k == 0) + found[1:] @ chances
