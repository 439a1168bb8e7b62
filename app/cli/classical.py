"""Commands that explore the classical model."""

import typer

commands = typer.Typer()
