"""The command line. Commands import the library late, so that `--help` answers at once."""

import atexit
import gc
import os
import sys
from io import TextIOWrapper


def main() -> None:
    from derive.core.errors import DeriveError, InputError

    from .app import app

    gc.set_threshold(100_000)  # Imports and the checker's caches make many objects, and no garbage.
    atexit.register(gc.freeze)  # Python would search them all for garbage once more as it ends.
    os.environ.setdefault("SYMPY_CACHE_SIZE", "50000")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="derive")
    except DeriveError as error:
        print(f"derive: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError | ArithmeticError) else 1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
