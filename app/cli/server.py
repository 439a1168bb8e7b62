"""Commands that need the database. They import it when they run, so that the others start quickly."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.output import refusals

commands = typer.Typer()

DataDir = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        help="Where the embedded database lives. By default HEPWISE_DATA_DIR, else ./hepwise-data.",
    ),
]


@commands.command()
def serve(
    demo: Annotated[
        bool, typer.Option("--demo", help="Load the demo studies and print a login for each role.")
    ] = False,
    host: Annotated[str, typer.Option(metavar="H", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="P", min=0, max=65535, help="With 0, any free port.")] = 8000,
    data_dir: DataDir = None,
) -> None:
    """Run the web application."""
    from app.serve import serve as run
    from app.settings import load_settings

    with refusals():
        run(load_settings(data_dir=data_dir), host=host, port=port, demo=demo)
