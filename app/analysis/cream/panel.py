"""A study's ratings as arrays."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from app.errors import refusal
from app.methods.arrays import Bools, Floats, floats
from app.study import Study
from app.study.cream import Cream


def cream_of(study: Study) -> Cream:
    if study.cream is None or not study.cream.tasks:
        raise refusal("This study has no tasks to rate, so no CREAM method applies.")
    return study.cream


@dataclass(frozen=True)
class Panel:
    """The tasks, and the experts who rated at least one of them."""

    study: Study
    cream: Cream
    tasks: list[str]
    experts: list[str]
    ratings: Floats  # (tasks, experts, 9); NaN for "cannot judge" and for a task not rated
    rated: Bools  # (tasks, experts); False where the expert gave no ratings of the task

    @classmethod
    def of(cls, study: Study) -> Self:
        cream = cream_of(study)
        raters = {expert for by_expert in cream.ratings.values() for expert in by_expert}
        experts = [expert for expert in study.expert_ids if expert in raters]
        if not experts:
            raise refusal("No expert has submitted ratings of a task yet.")
        tasks = [task.id for task in cream.tasks]
        given = [[cream.ratings.get(task, {}).get(expert) for expert in experts] for task in tasks]
        ratings = floats([[row or [None] * 9 for row in rows] for rows in given])
        rated = np.array([[row is not None for row in rows] for rows in given])
        return cls(study, cream, tasks, experts, ratings, rated)

    @property
    def top(self) -> float:
        """The best rating on the study's scale."""
        return 1.0 if self.cream.scale == "effect" else 3.0

    def without(self, expert: int) -> Self:
        return replace(
            self,
            experts=self.experts[:expert] + self.experts[expert + 1 :],
            ratings=np.delete(self.ratings, expert, axis=1),
            rated=np.delete(self.rated, expert, axis=1),
        )
