"""Brings a database up to this program's schema."""

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, Engine, MetaData, func, select

from app import __version__, features
from app.db import Base
from app.errors import refusal
from app.resources import resource_dir

_MIGRATION_LOCK = 0x4845_5001


def metadata() -> MetaData:
    """The tables of all features."""
    list(features.modules("models"))
    return Base.metadata


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(resource_dir("migrations")).replace("%", "%%"))
    return config


def migrate(engine: Engine) -> None:
    """All or nothing. Processes that start together take turns, and the later ones find nothing to do."""
    metadata()
    with engine.begin() as connection:
        connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        config = alembic_config(connection)
        known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
        if newer := set(MigrationContext.configure(connection).get_current_heads()) - known:
            raise refusal(
                f"The database (schema {min(newer)}) was written by a newer Hepwise than this one "
                f"({__version__}). Upgrade Hepwise. Nothing was changed."
            )
        command.upgrade(config, "head")
