"""The parts of the handbook around the derivations: preface, notation, errata and index."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from derive.core.derivation import Derivation, WrongForm

from .page import Page, legends
from .sentences import Prose, place_in_paper

PREFACE = (
    "Each section is one derivation, and its name in typewriter type is the name of the entry in "
    "derive. The formulas that are printed are the objects that were checked, and the numeric "
    "functions are generated from them.",
    "Under each step stand its reason and its status. A step is proved if an exact argument covers "
    "the whole stated domain, side conditions included. It is tested if no proof was found but it "
    "holds at the stated instances or points. A derivation has the status of its weakest step, or "
    "of the weakest derivation that it uses. Steps are numbered anew in each section.",
    "What algebra cannot check is a premise: a probabilistic argument that sets up an equation, or "
    "a cited theorem. A derivation inherits the premises of those that it uses. This is not formal "
    "proof: the polynomial arithmetic and differentiation of SymPy, the arithmetic of FLINT and "
    "the checker's own tables are trusted.",
)
ERRATA_NOTE = (
    "We hold scans of the papers, not the print, so a fault here may be the scan's and not the "
    "author's. Each section shows the form as transcribed, a counterexample, and the right form."
)


@dataclass(frozen=True)
class Figure:
    caption: str
    svg: str
    """In base 64."""


@dataclass(frozen=True)
class Part:
    title: str
    introduction: str
    pages: list[Page]


@dataclass(frozen=True)
class Handbook:
    version: str
    chapters: list[Part]
    derivations: list[Derivation]
    figures: Mapping[str, Figure]
    references: Iterable[tuple[str, str]]
    title = "A handbook of checked queueing formulas"
    preface = PREFACE
    errata_note = ERRATA_NOTE

    @property
    def notation(self) -> list[Prose]:
        every = (tuple(legend) for derivation in self.derivations for legend in legends(derivation))
        return [list(legend) for legend in dict.fromkeys(every)]

    @property
    def errata(self) -> list[tuple[tuple[str, ...], str, str]]:
        found = [
            (form.cites, form.fault, d.name)
            for d in self.derivations
            for form in d.of_kind(WrongForm)
        ]
        return sorted(found, key=lambda row: place_in_paper("".join(row[0][:1])))

    @property
    def index(self) -> dict[str, list[tuple[str, list[str]]]]:
        found: dict[str, list[tuple[str, list[str]]]] = {}
        for label in sorted(
            {label for d in self.derivations for label in d.sources}, key=place_in_paper
        ):
            paper, _, number = label.partition(" ")
            found.setdefault(paper, []).append(
                (number, [d.name for d in self.derivations if label in d.sources])
            )
        return found
