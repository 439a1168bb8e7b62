"""Commands that explore a CREAM result."""

import typer

commands = typer.Typer()
