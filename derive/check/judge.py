"""The one place where verdicts are made."""

import time
from dataclasses import replace
from functools import lru_cache
from itertools import product
from weakref import WeakKeyDictionary

from sympy import Integer, Rel

from derive.core.claim import Claim, unfold
from derive.core.derivation import Derivation, WrongForm
from derive.core.domain import Domain, equal
from derive.core.errors import CheckerBugError
from derive.core.text import text
from derive.core.verdict import Status, StepVerdict, Verdict, weakest

from .prove import Outcome, prove, simplest_difference
from .refuter.balls import Evaluator
from .refuter.points import Sampler
from .refuter.search import AUDIT, EXACTLY, FULL, QUICK, Findings, refute

LEAST_POINTS = 8

_verdicts: WeakKeyDictionary[Derivation, dict[bool, Verdict]] = WeakKeyDictionary()


def judge(derivation: Derivation, audit: bool = True) -> Verdict:
    """With `audit`, the refuter also runs on the steps that are proved."""
    known = _verdicts.setdefault(derivation, {})
    if audit not in known:
        known[audit] = known.get(True) or _judge(derivation, audit)
    return known[audit]


def _judge(derivation: Derivation, audit: bool) -> Verdict:
    used = [judge(source, audit=False) for source in derivation.uses]
    start = time.perf_counter()
    steps = tuple(judge_claim(step.claim, audit) for step in derivation.steps)
    errata = tuple(refute_wrong_form(form.claim) for form in derivation.of_kind(WrongForm))
    status, detail = weakest([*(s.status for s in steps), *(v.status for v in used)]), ""
    if not steps and not used:
        detail = "it has no steps"
    elif not steps or weakest(step.status for step in steps) != status:
        detail = "from " + ", ".join(v.name for v in used if v.status == status)
    if status.verified and any(form.status is not Status.REFUTED for form in errata):
        status, detail = Status.UNDECIDED, "a form that it calls wrong was not refuted"
    seconds = time.perf_counter() - start
    detail = "" if status is Status.PROVED else detail
    return Verdict(derivation.name, status, steps, derivation.premises, errata, detail, seconds)


@lru_cache(maxsize=2048)
def judge_claim(claim: Claim, audit: bool = True) -> StepVerdict:
    return replace(_decide(unfolded(claim), audit), claim=_text(claim))


def _decide(claim: Claim, audit: bool) -> StepVerdict:
    # A step of a derivation is most likely true; a bare identity may well be false.
    bare = not (claim.facts or claim.definitions or claim.convergent)
    found = refute(claim, QUICK) if bare and audit else Findings()
    outcome = Outcome(False) if found.counterexample else prove(claim)
    if outcome.proved:
        found = refute(claim, AUDIT) if audit and not bare else found
        if found.counterexample:
            raise CheckerBugError(
                f"a prover accepted {_text(claim)}, but {found.counterexample}; please report this"
            )
        return StepVerdict(Status.PROVED, ", ".join(outcome.methods))
    found = found if bare and audit else refute(claim, QUICK)
    by_instances = (
        bool(claim.instances)
        and not found.counterexample
        and all(prove(case).proved for case in _instances(claim))
    )
    enough = by_instances or (not bare and len(found.digits) >= LEAST_POINTS)
    if not found.counterexample and not enough:
        found = refute(
            claim, FULL, simplest_difference(claim) if bare and claim.relation.is_Equality else None
        )
    if found.counterexample:
        return StepVerdict(Status.REFUTED, "counterexample", "", found.counterexample)
    if by_instances:
        cases = "; ".join(f"{x} = {', '.join(map(str, values))}" for x, values in claim.instances)
        return StepVerdict(Status.TESTED, "instances", f"proved for {cases}")
    count = len(found.digits)
    if count >= (1 if found.single else LEAST_POINTS):
        digits = min(found.digits)
        accuracy = "exactly" if digits == EXACTLY else f"to at least {digits} digits"
        points = f"at {count} points " if count > 1 else ""
        left = f" ({found.skipped} more could not be evaluated)" if found.skipped else ""
        return StepVerdict(Status.TESTED, "points", f"holds {points}{accuracy}{left}")
    why = outcome.obstacle or "no method applies"
    return StepVerdict(Status.UNDECIDED, "none", f"{why}; only {count} points could be evaluated")


@lru_cache(maxsize=256)
def refute_wrong_form(claim: Claim) -> StepVerdict:
    for effort in (QUICK, FULL):
        if found := refute(unfolded(claim), effort).counterexample:
            return StepVerdict(Status.REFUTED, "counterexample", "", found, _text(claim))
    return StepVerdict(Status.UNDECIDED, "none", "no counterexample was found", None, _text(claim))


def _instances(claim: Claim) -> list[Claim]:
    symbols, ranges = zip(*claim.instances, strict=True)
    return [
        replace(claim, domain=claim.domain.given(*map(equal, symbols, map(Integer, values))))
        for values in product(*ranges)
    ]


def unfolded(claim: Claim) -> Claim:
    names = claim.definitions
    return replace(
        claim,
        relation=claim.relation.func(
            *(unfold(s, names) for s in claim.relation.args), evaluate=False
        ),
        domain=Domain().given(*(unfold(c, names) for c in claim.domain.conditions)),
        facts=tuple(replace(fact.unfolded(), definitions=names).unfolded() for fact in claim.facts),
        suspect=tuple((k, v if isinstance(k, str) else unfold(v, names)) for k, v in claim.suspect),
    )


def _text(claim: Claim) -> str:
    return text(claim.relation)


def is_empty(domain: Domain) -> bool:
    """Whether the conditions are shown to contradict each other."""
    conditions = domain.conditions
    if Sampler(domain, [], Evaluator(QUICK.fuel)).has_a_point():
        return False
    relations = [c for c in conditions if isinstance(c, Rel)]
    rest = (Domain(tuple(other for other in conditions if other != c)) for c in relations)
    return any(
        prove(Claim(c.negated, others)).proved for c, others in zip(relations, rest, strict=True)
    )
