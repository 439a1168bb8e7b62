"""What an analyst adds to a run: named scenarios, robustness and cross-validation."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0007"
down_revision = "0006"


def _of_a_run() -> list[sa.Column]:
    return [
        sa.Column("id", sa.Integer(), sa.Identity(), primary_key=True),
        sa.Column("study_id", sa.Integer(), sa.ForeignKey("studies.id"), nullable=False),
        sa.Column("run_id", sa.Integer(), sa.ForeignKey("runs.id"), nullable=False),
    ]


def upgrade() -> None:
    op.create_table(
        "scenarios",
        *_of_a_run(),
        sa.Column("task", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("shifts", JSONB(), nullable=False),
        sa.Column("ratings", JSONB(), nullable=False),
        sa.UniqueConstraint("run_id", "task", "name"),
    )
    op.create_table(
        "explorations",
        *_of_a_run(),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("request", JSONB(), nullable=False),
        sa.Column("state", sa.Text(), server_default="waiting", nullable=False),
        sa.Column("subsets", sa.Integer(), nullable=False),
        sa.Column("tried", sa.Integer(), server_default="0", nullable=False),
        sa.Column("failure", sa.Text(), server_default="", nullable=False),
        sa.Column("result", sa.Text()),
        sa.Column("created_by_id", sa.Integer(), sa.ForeignKey("people.id")),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.CheckConstraint("kind in ('robustness', 'cross-validation')", name="kind_is_known"),
        sa.CheckConstraint(
            "state in ('waiting', 'running', 'done', 'cancelled', 'failed')", name="state_is_known"
        ),
        sa.CheckConstraint("(state = 'done') = (result is not null)", name="done_has_a_result"),
    )
    op.create_index("explorations_run_id_index", "explorations", ["run_id"])
    op.create_index(
        "explorations_are_not_repeated",
        "explorations",
        ["run_id", "kind", "request"],
        unique=True,
        postgresql_where=sa.text("state in ('waiting', 'running', 'done')"),
    )
    op.execute(
        "create trigger audit after insert or update or delete on scenarios for each row "
        "execute function audit('id,run_id,name', '', '')"
    )
    op.execute(
        "create trigger audit after insert or update of state or delete on explorations for each row "
        "execute function audit('id,run_id,kind', '', 'tried,result,created_by_id,created_at')"
    )
    op.execute(
        "create trigger finished_explorations_never_change before update or delete on explorations "
        "for each row when (old.state = 'done') execute function keep_forever()"
    )
