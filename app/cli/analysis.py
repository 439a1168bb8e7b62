"""`hepwise analyze`."""

from typing import Annotated

import typer

from app import analysis, reports
from app.cli import options
from app.cli.output import print_json, print_notices, print_sections
from app.cli.reading import reads_study
from app.study import Study

commands = typer.Typer()


@commands.command()
@reads_study
def analyze(
    study: Study,
    method: options.Method = None,
    settings: options.Set = None,
    questionnaire: options.QuestionnaireId = None,
    as_json: options.AsJson = False,
    working: Annotated[bool, typer.Option("--working", help="Also print every intermediate table.")] = False,
) -> None:
    """Run a method on a study's answers."""
    result = analysis.analyze(study, method, options.settings_from(settings), questionnaire=questionnaire)
    if as_json:
        print_json(result.model_dump(mode="json"))
    else:
        shown = [section for section in reports.sections(result, study) if working or not section.detail]
        print_sections(f"{result.title or 'Untitled study'}: {result.method}", shown)
    print_notices(result.notices)
