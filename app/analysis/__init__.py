"""A study and settings in, a result out. The web application and the command line both come this way."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field, TypeAdapter

from app import display
from app.analysis.classical.pipeline import analyze_classical
from app.analysis.classical.r_expert import analyze_r_expert
from app.analysis.classical.result import ClassicalResult
from app.analysis.classical.settings import ClassicalSettings
from app.analysis.cream.pipeline import analyze_cream
from app.analysis.cream.result import CreamResult
from app.analysis.cream.settings import PRESETS, cream_settings
from app.analysis.settings import read_settings
from app.errors import refusal
from app.study import Study

__all__ = ["METHODS", "ClassicalResult", "CreamResult", "Result", "analyze", "default_method", "load_result"]

Result = CreamResult | ClassicalResult
METHODS = (*PRESETS, "classical", "r-expert")
_STORED: TypeAdapter[Result] = TypeAdapter(Annotated[Result, Field(discriminator="family")])


def default_method(study: Study) -> str:
    """`classical` for percentile answers, else the CREAM method that suits the rating scale."""
    if study.cream is None or any(questionnaire.answers for questionnaire in study.questionnaires):
        return "classical"
    return "effect-er" if study.cream.scale == "effect" else "two-tuple-er"


def analyze(
    study: Study,
    method: str | None = None,
    settings: Mapping[str, object] | None = None,
    *,
    questionnaire: str | None = None,
) -> Result:
    """Run a method. Settings are values, or text as on the command line. Raises InputError."""
    method = method or default_method(study)
    if method in PRESETS:
        return analyze_cream(study, method, cream_settings(method, settings or {}), questionnaire)
    if method in ("classical", "r-expert"):
        run = analyze_classical if method == "classical" else analyze_r_expert
        return run(study, read_settings(ClassicalSettings, settings or {}), questionnaire)
    raise refusal(f"there is no “{method}”. Choose {display.listing(METHODS, last='or')}.", place="method")


def load_result(content: object) -> Result:
    """A result from its JSON."""
    return _STORED.validate_python(content)
