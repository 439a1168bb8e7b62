"""The bank of seed questions."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "bank_seeds",
        sa.Column("id", sa.Integer, sa.Identity(), primary_key=True),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("text", "scale", "source")),
        *(
            sa.Column(name, sa.Text, server_default="", nullable=False)
            for name in ("topic", "guidance", "unit")
        ),
        *(sa.Column(name, sa.Double) for name in ("lower", "upper", "realization")),
        sa.CheckConstraint("scale in ('linear', 'log')", name="scale_is_known"),
    )
    op.execute(
        "create trigger audit after insert or update or delete on bank_seeds "
        "for each row execute function audit('id', '', '')"
    )
