"""Immutable values: laws, domains, claims, derivations and verdicts. No input or output."""
