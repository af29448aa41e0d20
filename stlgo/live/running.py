"""Running verdicts: the first step's value on the stream so far, where windows have no end.

Each endless window folds the steps of its bounded operands as they are settled. What stands above
those windows reads only the first step, so it is computed again from that step's frame.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from typing import Generic, TypeVar

import numpy as np

from ..engine.checks.probes import broken_in_time
from ..engine.domains.caches import ScopeCache
from ..logic import EvaluationError, System
from ..logic import formulas as f
from ..logic.formulas.nodes import brief
from .ledgers import Roster
from .losses import Exposure, Losses, exposure_of
from .memory import roster_of
from .pipeline import Pipeline, Settled, Stage
from .stepwise import NOBODY, Queues, Turn

K = TypeVar("K")


class Running(Generic[K]):
    """The endless windows of a pipeline, and what stands above them."""

    def __init__(
        self, pipeline: Pipeline[K], step_length: timedelta | None, losses: Losses
    ) -> None:
        self.pipeline, self._step_length, self._losses = pipeline, step_length, losses
        self.windows = [stage for stage in pipeline.endless if stage.span]
        self.first: Settled | None = None
        """Step 0: its frame, whose agents are judged, and the values of the bounded parts there."""
        self._exposures: dict[Stage, Exposure] = {}
        for stage in *pipeline.stages.values(), *pipeline.endless:
            self._exposures[stage] = self._exposure_of(stage)
        if not pipeline.forms.trust.is_built_in:
            for stage in self.windows:
                self._refuse_if_unlawful(stage)

    def add(self, latest: Settled) -> Settled:
        """Fold in the next step, and give the whole formula's step 0."""
        self.first = first = self.first or latest
        return self.whole(first, lambda stage: self.fed(stage, stage.queues, first, latest))

    def final(self) -> Settled:
        """The whole formula's step 0, once the stream has ended."""
        first = self.first
        assert first is not None
        return self.whole(first, lambda stage: self.fed(stage, stage.queues, first, None))

    def fed(
        self, stage: Stage, queues: Queues, first: Settled, latest: Settled | None
    ) -> np.ndarray:
        """An endless window's row for step 0, once its queues have taken `latest`, if
        there is one."""
        pipeline, frame, taken = self.pipeline, None, None
        rows = [pipeline.blank] * len(stage.operands)
        if latest:
            frame, losses = latest.frame, self._losses
            if losses.runs and losses.any_within(latest.step, self._against(stage)):
                frame = None
            taken = roster_of(frame.candidates(stage.sort) if frame else None)
            if frame:
                rows = [latest.rows[p] for p in stage.operands]
        return pipeline.turned(stage, queues, Turn(taken, 0, judged(first, stage)), rows, frame)

    def whole(self, first: Settled, of_window: Callable[[Stage], np.ndarray]) -> Settled:
        """Step 0 of the whole formula, given the value of each endless window."""
        pipeline, rows, frame = self.pipeline, dict(first.rows), first.frame
        if frame is None and not self._reads_the_first_frame:
            frame = ScopeCache(NOBODY)
        for stage in pipeline.endless:
            if stage.span:
                rows[stage] = of_window(stage)
            else:
                rows[stage] = pipeline.at(stage, [rows[p] for p in stage.operands], frame)
        return first._replace(rows=rows)

    # Lost steps

    def exposure(self) -> Exposure:
        """The whole formula's exposure. With step 0 lost, it may not know whom to judge."""
        if self._losses.any_within(0, (0, 0)) and self._reads_the_first_frame:
            return Exposure((0, 0), (0, 0))
        return self._exposures[self.pipeline.root]

    @property
    def _reads_the_first_frame(self) -> bool:
        """False if the formula is made of the system's endless windows and connectives alone."""
        endless = self.pipeline.endless
        above = (p for stage in endless if not stage.span for p in stage.operands)
        return any(x.sort is not System for x in endless) or any(not p.is_endless for p in above)

    def _against(self, stage: Stage) -> tuple[float, float]:
        """Where a loss may turn a step against `always` or `eventually`.

        Such a step is passed over, so that the window can err only one way.
        """
        node, (too_true, too_false) = stage.subformula.formula, self._exposures[stage.operands[0]]
        if isinstance(node, f.Always):
            return too_false
        return too_true if isinstance(node, f.Eventually) else Exposure().too_true

    def _exposure_of(self, stage: Stage) -> Exposure:
        """A stage's exposure. An endless `always` or `eventually` errs one way only: see
        `_against`."""
        node, operands = stage.subformula.formula, [self._exposures[p] for p in stage.operands]
        if not (stage.is_endless and stage.span and isinstance(node, (f.Always, f.Eventually))):
            return exposure_of(node, operands, self._step_length)
        lo = stage.span.lo
        reach = min(lo, *(first for first, _ in operands[0].across((lo, math.inf)))), math.inf
        return Exposure(reach) if isinstance(node, f.Always) else Exposure(reach).negated()

    def _refuse_if_unlawful(self, stage: Stage) -> None:
        """Refuse an endless `until` whose laws fail: it is regrouped, and a stream cannot be
        reread."""
        forms, node, law = self.pipeline.forms, stage.subformula.formula, None
        if isinstance(node, f.Until):
            with suppress(Exception):  # `label` need not take these
                law = broken_in_time(forms, node, [forms.labelling.label(np.linspace(-3, 3, 24))])
        if law:
            raise EvaluationError(f"`{brief(node)}` needs an upper bound here. {law}")


def judged(first: Settled, stage: Stage) -> Roster:
    """Whom an endless window is about: those of step 0. The system is, even if that is lost."""
    if first.frame is None and stage.sort is not System:
        return ()
    return roster_of((first.frame or ScopeCache(NOBODY)).candidates(stage.sort))
