"""Settings of the classical model."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from app.analysis.settings import Settings, between


def _alpha(given: object) -> object:
    if given == "optimal":
        return given
    try:
        return between(0, 1)(given)
    except ValueError:
        raise ValueError(f"Give a number from 0 to 1, or “optimal”, not “{given}”.") from None


Alpha = Annotated[float | Literal["optimal"], BeforeValidator(_alpha)]


class ClassicalSettings(Settings):
    weights: Literal["global", "item", "equal", "user"] = "global"
    alpha: Alpha = "optimal"
    overshoot: Annotated[float, BeforeValidator(between(0, 10, open_low=True))] = 0.1
    power: Annotated[float, BeforeValidator(between(0, 1, open_low=True))] = 1.0

    @property
    def by_performance(self) -> bool:
        """Whether the seeds decide the weights. Only then does α matter."""
        return self.weights in ("global", "item")
