"""Pages as LaTeX."""

import re
from functools import cache
from typing import Any

from jinja2 import Environment

from .environment import environment
from .page import Page
from .sentences import Prose
from .symbols import escaped, spans

ARTICLE_WIDTH = 345
"""In points: the narrowest of the standard classes, since a fragment may go into any."""
HANDBOOK_WIDTH = 450


def prose(pieces: Prose | str) -> str:
    pieces = spans(pieces, with_math=True) if isinstance(pieces, str) else pieces
    return "".join(f"${text}$" if is_math else escaped(text) for text, is_math in pieces)


def name(text: str) -> str:
    """In typewriter type, with places to break."""
    return (
        r"\texttt{" + re.sub(r"(\.(?=[a-z])|\\_|-|\],)", r"\1\\allowbreak{}", escaped(text)) + "}"
    )


@cache
def _environment() -> Environment:
    made = environment(autoescape=False)
    made.filters.update(prose=prose, text=escaped, name=name)
    return made


def render(template: str, **values: Any) -> str:
    return re.sub(r"\n{3,}", "\n\n", _environment().get_template(template).render(**values))


def document(pages: list[Page], standalone: bool) -> str:
    return render("document.tex", pages=pages, standalone=standalone)
