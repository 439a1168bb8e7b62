"""Gives every command that works on a study the same FILE... argument and reading options."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli.output import refusals
from app.formats import read_study
from app.study import Study


def _read(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="A study file, or an EXCALIBUR .dtt and its .rls.")
    ],
    encoding: Annotated[str | None, typer.Option(help="The files' encoding, such as gbk or cp949.")] = None,
) -> Study:
    return read_study(*files, encoding=encoding)


def reads_study(command: Callable[..., None]) -> Callable[..., None]:
    """Replace the command's first parameter, the study, by the parameters of `_read`. Refusals exit with 2."""
    reading = inspect.signature(_read).parameters
    _, *own = inspect.signature(command).parameters.values()

    def run(**given: Any) -> None:
        with refusals():
            command(_read(**{name: given.pop(name) for name in reading}), **given)

    files, *how = reading.values()
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (files, *own, *how)]
    run.__dict__["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    return run
