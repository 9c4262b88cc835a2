"""The papers whose equations the catalogue cites, as in "daley (10)"."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Paper:
    author: str
    title: str


PAPERS = {
    "daley": Paper(
        "D. J. Daley", "Single-server queueing systems with uniformly limited queueing time"
    ),
    "haight": Paper(
        "F. A. Haight", "The discrete busy period distribution for various single server queues"
    ),
    "heathcote": Paper("C. R. Heathcote", "On the queueing process M/G/1"),
    "pearce": Paper(
        "C. Pearce",
        "A queueing system with general moving average input and negative exponential service time",
    ),
    "runnenburg": Paper(
        "J. Th. Runnenburg",
        "On the use of the method of collective marks in queuing theory (first draft)",
    ),
}
