"""How wide TeX will set a formula, in points at a size of 10, erring on the wide side."""

import re
from collections.abc import Iterator

from .symbols import GREEK

TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
WIDTHS = {
    **dict.fromkeys("+-", 12.3),
    **dict.fromkeys(
        ("=", "<", ">", r"\le", r"\ge", r"\ne", r"\in", r"\notin", r"\times", r"\cdot", r"\mid"),
        13.4,
    ),
    **dict.fromkeys("()[]|!'.", 3.9),
    **dict.fromkeys("0123456789/*", 5.0),
    **dict.fromkeys("ijlt", 4.0),
    **dict.fromkeys("mwMW", 9.8),
    **dict.fromkeys((",", ";", r"\ "), 4.5),
    **{"\\" + letter: 6.2 if letter.islower() else 7.5 for letter in GREEK},
    **{
        r"\,": 1.7,
        r"\left": 4.4,
        r"\right": 4.4,
        r"\quad": 10,
        r"\qquad": 20,
        r"\infty": 10,
        r"\to": 15.6,
    },
    **{
        r"\Bigl": 2.5,
        r"\Bigr": 2.5,
        r"\biggl": 3.6,
        r"\biggr": 3.6,
        r"\Big": 1,
        r"\int": 8,
        r"\sqrt": 10,
        "&": 10,
    },
    **{r"\lfloor": 4.5, r"\rfloor": 4.5, r"\partial": 6, r"\{": 5, r"\}": 5, r"\downarrow": 9},
    **dict.fromkeys(
        (r"\mathbb", r"\mathbf", r"\mathcal", r"\mathit", r"\mathrm", r"\text", r"\operatorname"),
        1.5,
    ),
    **dict.fromkeys((r"\bar", r"\hat", r"\tilde", r"\substack", r"\begin", r"\end"), 0),
}
STACKED = {r"\sum": 14.5, r"\prod": 13, r"\lim": 14}


def width(latex: str) -> float:
    latex = latex.replace(r"\begin{cases}", r"\quad{").replace(r"\end{cases}", "}")
    return _group(iter(TOKEN.findall(latex)), small=False)


def _group(tokens: Iterator[str], small: bool) -> float:
    """Up to the closing brace. Of several rows, the widest."""
    rows, before, scripts, stacked = [0.0], 0.0, 0.0, 0.0
    for token in tokens:
        if token == "}":
            break
        if token in "^_":
            size = _item(next(tokens), tokens, small=True) * (0.8 if not small else 0.9)
            scripts = max(scripts, size)
            rows[-1] = before + (max(scripts, stacked) + 3.4 if stacked else scripts + 0.5)
        elif token == r"\\":
            rows.append(0.0)
        else:
            stacked, scripts = STACKED.get(token, 0.0), 0.0
            before = rows[-1] + (0 if stacked else _item(token, tokens, small))
            rows[-1] = before + stacked
    return max(rows)


def _item(token: str, tokens: Iterator[str], small: bool) -> float:
    if token == "{":
        return _group(tokens, small)
    if token in (r"\frac", r"\binom"):
        widest = max(_item(next(tokens), tokens, small) for _ in range(2))
        return widest + (2.4 if token == r"\frac" else 15)
    if token in WIDTHS:
        return min(WIDTHS[token], 7.8) if small else WIDTHS[token]
    return 5.2 * len(token) - 2 if token[0] == "\\" else 8.0 if token.isupper() else 5.6
