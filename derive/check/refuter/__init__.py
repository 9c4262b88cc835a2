"""The search for a counterexample, in exact rationals where it can be and else in balls."""
