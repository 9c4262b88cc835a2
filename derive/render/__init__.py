"""Derivations as LaTeX, and as HTML with MathML made from the same LaTeX."""
