"""The job queue's tables, from a copy of Procrastinate's schema, so that this step never changes with the library."""

from pathlib import Path

from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    schema = (Path(__file__).parents[1] / "vendor" / "procrastinate-3.10.sql").read_text(encoding="utf-8")
    op.get_bind().exec_driver_sql(schema.replace("%", "%%"))
