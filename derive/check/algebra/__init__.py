"""Exact algebra under a domain: a normal form, and the signs of expressions."""
