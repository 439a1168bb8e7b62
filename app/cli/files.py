"""Commands that write files."""

import typer

commands = typer.Typer()
