"""Commands for people's accounts."""

import typer

commands = typer.Typer()
