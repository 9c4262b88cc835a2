"""The M/G/1 queue customer by customer, by collective marks."""

from derive.core.entry import Entry

from . import customers_marks, customers_queue, customers_waits, customers_wishart

ENTRIES: tuple[Entry, ...] = (
    customers_marks.no_marked_arrival,
    customers_waits.waiting_gf,
    customers_waits.nth_waiting_lst,
    customers_queue.departure_gf,
    customers_queue.remaining_service,
    customers_queue.erratum_spare_factor,
    customers_wishart.busy_departures,
    customers_wishart.wishart_transform,
    customers_wishart.erratum_wishart,
)
