"""Markov chains and recursions that share no code with the formulas that they test."""
