"""Jinja2, with delimiters that do not clash with TeX's braces."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from .sentences import cited


def environment(autoescape: bool) -> Environment:
    made = Environment(
        loader=PackageLoader("derive.render"),
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=StrictUndefined,
        autoescape=autoescape,
    )
    made.filters["cited"] = cited
    return made
