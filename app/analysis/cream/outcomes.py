"""Each task's outcome, for the panel and for each expert."""

from typing import Any

import numpy as np

from app.analysis.cream.evaluation import Judgment, Model, adjusted, shifted
from app.analysis.cream.panel import Panel
from app.analysis.cream.result import AdjustedRating, Beliefs, ExpertOutcome, Priority, TaskOutcome
from app.analysis.result import value, values
from app.methods.arrays import Floats
from app.methods.cream.adjustment import RULES, adjust
from app.methods.cream.control_modes import control_mode, count_effects
from app.methods.cream.evidential import unassigned
from app.methods.cream.ratings import disagreement, effect, group_mean
from app.study.cpcs import CPCS


class _Outcomes:
    """The fields of an Outcome, computed for all tasks, or all tasks and experts, at once."""

    def __init__(self, judgment: Judgment, ratings: Floats, model: Model) -> None:
        self.cii, self.beliefs, self.hep = judgment.cii, judgment.beliefs, model.hep_at(judgment.cii)
        self.left = np.zeros(self.cii.shape) if self.beliefs is None else unassigned(self.beliefs)
        self.range = model.hep_at(np.stack([self.cii + self.left, self.cii - self.left], axis=-1))
        effects = effect(ratings)
        # The control mode is basic CREAM's, whichever method gives the HEP; only `count` can go unadjusted.
        unadjusted = model.settings.pooling == "count" and model.settings.adjustment == "none"
        self.effects = effects if unadjusted else adjust(effects, effects)
        self.reduced, self.improved = count_effects(self.effects)
        self.judged = ~np.isnan(ratings).all(axis=-1)

    def at(self, *index: int) -> dict[str, Any]:
        reduced, improved, cii = int(self.reduced[index]), int(self.improved[index]), value(self.cii[index])
        mode = control_mode(reduced, improved) if self.judged[index] else None
        beliefs = None
        if self.beliefs is not None and not np.isnan(self.left[index]):
            low, neutral, high = self.beliefs[index].tolist()
            beliefs = Beliefs(
                reduced=low, not_significant=neutral, improved=high, unassigned=self.left[index]
            )
        return {
            "cii": cii,
            "hep": value(self.hep[index]),
            "hep_range": self.range[index].tolist() if cii is not None and self.left[index] else None,
            "beliefs": beliefs,
            "control_mode": mode and mode.name,
            "mode_interval": mode and [mode.lowest_hep, mode.highest_hep],
            "reduced": reduced,
            "improved": improved,
            "effects": values(self.effects[index].tolist()),
        }


def _adjustments(before: Floats, after: Floats, *, on_effects: bool) -> list[AdjustedRating]:
    found = []
    for cpc, rule in RULES.items():
        if abs(after[cpc] - before[cpc]) > 0:
            signs = effect(before) if on_effects else np.sign(before)
            agreeing = [CPCS[source] for source in rule.sources if signs[source] == np.sign(after[cpc])]
            found.append(
                AdjustedRating(
                    cpc=CPCS[cpc], before=before[cpc], after=after[cpc], sources=agreeing, needed=rule.needed
                )
            )
    return found


def _priorities(panel: Panel, model: Model, heps: Floats) -> list[list[Priority]]:
    by_task: list[list[Priority]] = [[] for _ in panel.tasks]
    for cpc, one_term in zip(CPCS, np.eye(9), strict=True):
        better = shifted(panel.ratings, one_term, top=panel.top)
        after, crosses = model.hep(better, panel.rated), model.crosses_neutral(panel.ratings, better)
        for t in np.flatnonzero(~np.isnan(heps)):
            change = after[t] / heps[t] - 1
            by_task[t].append(
                Priority(cpc=cpc, hep=after[t], change=change, crosses_neutral=bool(crosses[t]))
            )
    return [sorted(found, key=lambda priority: round(priority.change, 12)) for found in by_task]


def task_outcomes(panel: Panel, model: Model) -> dict[str, TaskOutcome]:
    own, pooled = model.judge(panel.ratings, panel.rated)
    means = group_mean(panel.ratings, model.expert_weights)
    apart = disagreement(panel.ratings, model.expert_weights)
    of_experts, of_panel = _Outcomes(own, panel.ratings, model), _Outcomes(pooled, means, model)
    after, on_effects = adjusted(panel.ratings, model.settings), model.settings.adjustment == "effects"
    priorities = _priorities(panel, model, of_panel.hep)
    return {
        task.id: TaskOutcome(
            **of_panel.at(t),
            title=task.title or task.id,
            mean_ratings=values(means[t]),
            disagreement=values(apart[t]),
            priorities=priorities[t],
            experts={
                expert: ExpertOutcome(
                    **of_experts.at(t, e),
                    ratings=values(after[t, e].tolist()),
                    adjustments=_adjustments(panel.ratings[t, e], after[t, e], on_effects=on_effects),
                )
                for e, expert in enumerate(panel.experts)
                if panel.rated[t, e]
            },
        )
        for t, task in enumerate(panel.cream.tasks)
    }
