"""The exceptions that a user can meet. Each message is one line that names the cause."""


class DeriveError(Exception):
    """The base of every error that derive raises on purpose."""


class InputError(DeriveError, ValueError):
    """A name, a value, a law or a file that cannot be used."""


class NotVerifiedError(DeriveError):
    """LaTeX or code was asked of a derivation that is refuted or undecided."""


class AccuracyError(DeriveError, ArithmeticError):
    """A value could not be found to the accuracy promised, or does not fit in float64."""


class CheckerBugError(DeriveError):
    """The refuter found a counterexample to a step that a prover had accepted."""
