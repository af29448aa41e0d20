"""One law's outcome: from its samples, its proof and its premises."""

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cache, cached_property

from attrs import evolve

from ..helpers.interrupts import interruptible
from ..semantics.definition import quantifies_by_counting
from . import of_algebras, of_carriers, of_folds, of_orders, of_verdicts
from .compositions import Rule, parts_of, rule_for
from .preconditions import refuse_ill_made
from .proofs import PROOFS, Proof, Prover
from .remedies import causes_of, standing_claims
from .reports import Outcome
from .searches import Example, Finding, Searcher, leaving_no_files, replay, run
from .subjects import NotApplicableError, Subject, subject_of

CATALOGUE = of_algebras.LAWS | of_folds.LAWS | of_carriers.LAWS | of_orders.LAWS | of_verdicts.LAWS
LAWS = {name: law.statement for name, law in CATALOGUE.items()}
"""Every law's name and statement."""

_EXACTNESS = ("sound", "complete", "commutes", "end_to_end")
"""Under `not` each direction needs the other, so these are proved together or not at all."""
_ONLY_SAMPLED = "the solver does not take this law; a finite carrier would be tried whole"
_FOR_ALL = "for all values"


class Judge:
    """Judges a subject's laws: first by samples, which run its own methods, and then by proof."""

    def __init__(self, subject: Subject, spelt: str, seed: int, examples: int) -> None:
        refuse_ill_made(subject)
        self.subject, self.spelt, self.prover = subject, spelt, Prover(subject)
        self._finding = cache(lambda searcher: run(searcher(subject), seed, examples))
        self._tried = cache(self._tried_alone)
        self._seed, self._examples = seed, examples

    def outcome(self, name: str) -> Outcome:
        with leaving_no_files(), interruptible():
            return self._judged(name)[0]

    def cause_of(self, name: str, refuted: Collection[str]) -> str:
        """The refuted law at the root of the named law's failure, or "" if no other explains it."""
        connectives_fail = "commutes" in refuted and bool(
            self._finding(CATALOGUE["commutes"].searchers[0]).fault
        )
        for cause in causes_of(name, self.subject, connectives_fail=connectives_fail):
            if cause in refuted:
                return self.cause_of(cause, refuted) or cause
        return ""

    def standing_claims(self, failed: Collection[str]) -> dict[str, str]:
        """For each class of the user's that claims one of these laws, the line to put in it."""
        found = standing_claims(self.subject.given, failed)
        if not failed:
            return found
        for at, part in enumerate(self._parts):
            rules = filter(None, (rule_for(self.subject.given, name) for name in failed))
            needs = (need for rule in rules for need in rule.needs)
            needed = {law for position, laws in needs if position == at for law in laws}
            found |= part.standing_claims([law for law in needed if not part.outcome(law).ok])
        return found

    def _judged(self, name: str) -> tuple[Outcome, Proof]:
        """A law's outcome, and what is left of its proof once its premises are considered."""
        outcome, proof = self._tried(name)
        if not outcome.holds or outcome.exhaustive:
            return outcome, proof
        if fault := self._refuted_premise(name):
            return evolve(outcome, scope="", obstacle=fault), Proof()
        needs_premises = outcome.proved and not proof.has_its_premises
        if needs_premises:
            for premise in self.premises(name):
                given, own = self._tried(premise)
                if (given.holds or given.undecided) and not given.proved:
                    obstacle = f"its premise `{premise}` has none"
                    return evolve(outcome, scope="", obstacle=obstacle), Proof()
                proof = min(proof, own, key=lambda each: each.up_to)
        return evolve(outcome, scope=proof.proved_for or "", obstacle=proof.obstacle), proof

    @cached_property
    def _parts(self) -> list["Judge"]:
        """The judges of a product's factors, or of what is in a `two_sided`."""
        parts = parts_of(self.subject.given) if self.subject.is_as_it_is else []
        subjects = (subject_of(part, None, None, None, None) for part in parts)
        return [Judge(each, "subject", self._seed, self._examples) for each in subjects]

    def _proof(self, name: str) -> Proof:
        """A law's proof: from those of the subject's parts, or else from its own methods."""
        if name not in PROOFS:
            return Proof(obstacle=_ONLY_SAMPLED)
        rule = rule_for(self.subject.given, name) if self._parts else None
        composed = Proof() if rule is None else self._composed(rule)
        is_beyond_the_solver = rule and rule.scope  # as a count on two sides is
        if composed.proved_for or is_beyond_the_solver:
            return composed
        own = PROOFS[name](self.prover)
        obstacle = own.obstacle if own.proved_for else composed.obstacle or own.obstacle
        return own._replace(suspects=[*composed.suspects, *own.suspects], obstacle=obstacle)

    def _composed(self, rule: Rule) -> Proof:
        """The weakest of the parts' proofs that the rule needs, or why one is lacking."""
        proofs = []
        for at, laws in rule.needs:
            part = self._parts[at]
            for outcome, proof in map(part._judged, laws):
                whose = f"`{outcome.law}` of {part.subject.name}"
                if outcome.holds is False:
                    return Proof(None, [outcome.counterexample or {}], f"{whose} is refuted")
                if outcome.undecided or (outcome.holds and not outcome.proved):
                    why = outcome.obstacle or outcome.reason
                    return Proof(obstacle=why if part._parts else f"{whose} has none: {why}")
                if outcome.proved and not outcome.exhaustive:
                    proofs.append(proof)
        weakest = min(
            proofs,
            key=lambda each: (each.up_to, each.proved_for == _FOR_ALL),
            default=Proof(_FOR_ALL),
        )
        if rule.scope and weakest.up_to < math.inf:
            return Proof(
                obstacle=f"that of {self._parts[0].subject.name} is only {weakest.proved_for}"
            )
        return weakest._replace(
            proved_for=rule.scope or weakest.proved_for, suspects=(), has_its_premises=True
        )

    def premises(self, name: str) -> Sequence[str]:
        semantics, premises = self.subject.semantics, CATALOGUE[name].premises
        if name == "quantifiers" and not (semantics and quantifies_by_counting(semantics)):
            premises = ["marking"]  # ⊕ and ⊗ keep the verdict however they are grouped
        return [each for each in premises if each != "marking" or self.subject.has_marks]

    def try_assumptions(self, name: str) -> None:
        """Find out which of the claims that the law's searches rely on are false."""
        subject = self.subject
        if subject.algebra and subject.semantics:
            for claim in CATALOGUE[name].assumes:
                if subject.keeps(claim) and self._tried(claim)[0].holds is False:
                    subject.refuted.add(claim)

    def _refuted_premise(self, name: str) -> str | None:
        """Which refuted law the named law's proof would rest on, in words; or None."""
        for premise in self.premises(name):
            if self._tried(premise)[0].holds is False:
                return f"its premise `{premise}` is refuted"
        if name in _EXACTNESS:
            for other in _EXACTNESS:
                if self._tried(other)[0].holds is False:
                    return f"`{other}` is refuted, and under `not` each direction needs the other"
        return None

    def _tried_alone(self, name: str) -> tuple[Outcome, Proof]:
        """A law applies if its first search does, and holds if each has evidence and no fault."""
        law = CATALOGUE[name]
        self.try_assumptions(name)
        blank = Outcome(name, law.statement, name in self.subject.claims, None, subject=self.spelt)
        try:
            findings = self._findings(law.searchers[1:], [self._finding(law.searchers[0])])
        except NotApplicableError as reason:
            return evolve(blank, reason=str(reason)), Proof()
        last, skipped = findings[-1], sum(len(each.skips) for each in findings)
        tried = evolve(blank, examples=sum(each.tried for each in findings), skipped=skipped)
        if last.fault and (broken := self._regrouping_refuted(name)):
            return evolve(blank, reason=f"it regroups values, and `{broken}` is refuted"), Proof()
        if last.fault:
            return _refuted(tried, last), Proof()
        if last.exhaustive and not skipped and last.tried:
            scope = f"on all {last.tried} examples"
            return evolve(tried, holds=True, exhaustive=True, scope=scope), Proof(scope)
        proof = self._proof(name)
        if fault := self._replayed(law.searchers, proof.suspects) or self._at_scale(name, proof):
            return _refuted(tried, fault), Proof()
        doubt = next(filter(None, (each.doubt for each in findings)), None)
        # A proof of no example is no evidence.
        if doubt and not (proof.proved_for and tried.examples):
            return evolve(tried, reason=doubt, undecided=True), Proof()
        return evolve(
            tried, holds=True, scope=proof.proved_for or "", obstacle=proof.obstacle
        ), proof

    def _regrouping_refuted(self, name: str) -> str | None:
        """A refuted law without which a fast form need not equal the plain one."""
        if not name.startswith("bulk_"):
            return None
        laws = causes_of(name, self.subject, connectives_fail=False)
        return next((each for each in laws if self._tried(each)[0].holds is False), None)

    def _findings(self, searchers: Sequence[Searcher], so_far: list[Finding]) -> list[Finding]:
        """`so_far`, with each searcher's finding added until one has a fault."""
        for searcher in searchers:
            with suppress(NotApplicableError):
                if not any(each.fault for each in so_far):
                    so_far.append(self._finding(searcher))
        return so_far

    def _replayed(
        self, searchers: Sequence[Searcher], suspects: Sequence[Example]
    ) -> Finding | None:
        """The first of a proof's suspects that really breaks the law, or None."""
        if suspects:
            for searcher in searchers:
                with suppress(NotApplicableError):
                    if (found := replay(searcher(self.subject), suspects)).fault:
                        return found
        return None

    def _at_scale(self, name: str, proof: Proof) -> Finding | None:
        """A fault in a huge fold, or None. Those are made by doubling, so need the fold's laws."""
        law = CATALOGUE[name]
        regrouped = ("fold_associative", "fold_identity")
        if not law.at_scale or any(self._tried(each)[0].holds is False for each in regrouped):
            return None
        found = next((each for each in self._findings(law.at_scale, []) if each.fault), None)
        if found and proof.proved_for:
            return found._replace(
                fault=f"it holds over the reals, but rounding breaks it: {found.fault}"
            )
        return found


def _refuted(outcome: Outcome, by: Finding) -> Outcome:
    reason = by.fault or ""
    return evolve(
        outcome, holds=False, exhaustive=by.exhaustive, counterexample=by.example, reason=reason
    )
