"""Prints results and refusals."""

import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import typer
from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from app.analysis.result import Notice
from app.errors import InputError
from app.reports.content import Cell, Paragraph, Section, Table

_MOST_PROBLEMS = 100


def plain(text: str) -> str:
    """A file's text must not steer the terminal."""
    return "".join(c if c == "\n" or (c >= " " and not "\x7f" <= c <= "\x9f") else "\ufffd" for c in text)


@contextmanager
def refusals() -> Iterator[None]:
    """Bad input inside the block ends the command with its problems and exit code 2."""
    try:
        yield
    except InputError as error:
        for problem in error.problems[:_MOST_PROBLEMS]:
            typer.echo(plain(f"error: {problem}"), err=True)
        if len(error.problems) > _MOST_PROBLEMS:
            typer.echo(f"… and {len(error.problems) - _MOST_PROBLEMS:,} more problems.", err=True)
        raise typer.Exit(2) from None


def print_json(content: object) -> None:
    typer.echo(json.dumps(content, indent=1, allow_nan=False))


def print_notices(notices: Iterable[Notice]) -> None:
    for notice in notices:
        typer.echo(plain(f"{notice.level}: {notice.message}"), err=True)


def print_sections(title: str, sections: Iterable[Section]) -> None:
    """Tables and paragraphs; a terminal has no charts."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    console = Console(highlight=False, width=None if sys.stdout.isatty() else 200)
    console.print(Text(plain(title), style="bold"))
    for section in sections:
        for block in section.blocks():
            if isinstance(block, Table):
                console.print(Text(plain(f"\n{block.title}"), style="bold"), _grid(block), sep="\n")
            elif isinstance(block, Paragraph):
                console.print(Text(plain(f"\n{block.text}")))


def _shown(cell: Cell) -> Text:
    return Text(plain(f"{cell.text} ({cell.note})" if cell.note else cell.text))


def _grid(table: Table) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for c, column in enumerate(table.columns):
        numeric = all(row[c].is_number for row in table.rows)
        grid.add_column(Text(plain(column)), justify="right" if numeric else "left", overflow="fold")
    for r, row in enumerate(table.rows):
        grid.add_row(*map(_shown, row), style="bold" if r in table.emphasis else None)
    return grid
