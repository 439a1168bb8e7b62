"""How a study is put to its panel. No result depends on it."""

from typing import Literal

from pydantic import AwareDatetime

from app.study.base import Part, Text


class Procedure(Part):
    """What is not stated stays as the study has it, or as a new study would."""

    briefing: Text = ""
    consent: Text = ""
    asks_background: bool | None = None
    gives_lesson: bool | None = None
    asks_importance: bool | None = None
    asks_ahp: bool | None = None
    asks_g1: bool | None = None
    guidance_set: Literal["general", "railway"] | None = None
    analysts_see_names: bool | None = None
    deadline: AwareDatetime | None = None
