"""A verdict that a notebook shows as typeset mathematics."""

from dataclasses import dataclass, field, fields
from typing import Any

from .core.derivation import Derivation
from .core.verdict import Verdict


@dataclass(frozen=True)
class ShownVerdict(Verdict):
    relations: tuple[Any, ...] = field(default=(), repr=False, compare=False)

    def _repr_html_(self) -> str:
        from .render import html

        return html.verdict(self, self.relations)


def shown(verdict: Verdict, derivation: Derivation) -> ShownVerdict:
    values = {f.name: getattr(verdict, f.name) for f in fields(Verdict)}
    return ShownVerdict(**values, relations=tuple(step.claim.relation for step in derivation.steps))
