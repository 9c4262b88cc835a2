"""Titles, reasons and premises are prose with $mathematics$ in LaTeX."""

import re

MATH = re.compile(r"\$([^$]+)\$")
_WORDS = {"le": " <= ", "ge": " >= ", "ne": " != ", "to": " -> ", "infty": "oo", "lambda": "lam"}


def plain_text(prose: str) -> str:
    """For a terminal or a docstring."""

    def plain(match: re.Match[str]) -> str:
        math = re.sub(
            r"\\(?:mathrm|operatorname|mathbb|mathcal|text|left|right)|\\[,;!]", "", match[1]
        )
        math = re.sub(r"\\([A-Za-z]+)", lambda word: " " + _WORDS.get(word[1], word[1]), math)
        math = " ".join(math.replace("{", "(").replace("}", ")").split())
        return re.sub(r"(?<=[(/^_+-]) ", "", math)

    return MATH.sub(plain, prose)
