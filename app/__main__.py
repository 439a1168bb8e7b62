"""`python -m app` is the `hepwise` command."""

from app.cli import cli

cli(prog_name="hepwise")
