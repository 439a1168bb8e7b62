"""Writes a study in another format, and says what that format cannot hold."""

from dataclasses import dataclass
from pathlib import PurePath

from app import display
from app.errors import InputError, refusal
from app.formats.changes import losses
from app.formats.excalibur_writer import write_excalibur
from app.formats.importing import import_files
from app.formats.options import File, ReadOptions
from app.formats.sheets import write_csv, write_xlsx
from app.formats.study_file import write_study_file
from app.formats.tables.writing import single_table, study_sheets
from app.formats.text import WESTERN
from app.study import Study

SUFFIXES = (".json", ".xlsx", ".dtt", ".csv")


@dataclass(frozen=True)
class Exported:
    """`lost` names what the files do not hold; `notes` say what else their reader should know."""

    files: list[File]
    lost: list[str]
    notes: list[str]


def export_study(study: Study, name: str, *, questionnaire: str | None = None) -> Exported:
    """The format goes by the name's suffix. A .dtt comes with its .rls; it and a .csv hold one questionnaire.

    What is lost is found by reading the files back, so it is true for any part that the document may gain.
    """
    path = PurePath(name)
    suffix, notes = path.suffix.lower(), []
    if suffix not in SUFFIXES:
        raise refusal(f"End the name with {display.listing(SUFFIXES, last='or')}.", place=name)
    if questionnaire and suffix in (".json", ".xlsx"):
        raise refusal(
            f"a {suffix} file holds them all. Choose one only for .dtt or .csv.", place="questionnaire"
        )
    if suffix == ".json":
        return Exported([File(name, write_study_file(study))], [], [])
    if suffix == ".dtt":
        pair = write_excalibur(study, questionnaire)
        other = path.with_suffix(".RLS" if path.suffix.isupper() else ".rls")
        files, notes = [File(name, pair.dtt), File(str(other), pair.rls)], pair.notes
    elif suffix == ".xlsx":
        files = [File(name, write_xlsx(study_sheets(study)))]
    else:
        files = [File(name, write_csv(single_table(study, questionnaire)))]
    try:
        copy = import_files(None, files, _as_written(study, suffix)).study
    except InputError as error:
        return Exported(
            files, [], [*notes, f"Hepwise cannot read this back, or say what it lacks: {error.problems[0]}"]
        )
    if suffix == ".xlsx" or not copy.questionnaires:
        return Exported(files, losses(study, copy), notes)
    written = study.questionnaire(questionnaire)
    others = [f"questionnaire {one.id}" for one in study.questionnaires if one is not written]
    return Exported(
        files, others + losses(study.model_copy(update={"questionnaires": [written]}), copy), notes
    )


def _as_written(study: Study, suffix: str) -> ReadOptions:
    return ReadOptions(
        encoding=WESTERN if suffix == ".dtt" else None,
        decimal="point",
        rating_scale=study.cream.scale if study.cream else None,
    )
