"""The M/G/1 queue customer by customer."""

from derive.core.entry import Entry

ENTRIES: tuple[Entry, ...] = ()
