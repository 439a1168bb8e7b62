"""Personal tokens for the API."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

# Whoever is shut out stays out: letting the person in again does not bring their tokens back.
END_TOKENS = """
create function end_api_tokens() returns trigger language plpgsql as $$
begin
    delete from api_tokens where person_id = new.id;
    return null;
end $$
"""


def upgrade() -> None:
    moment = sa.DateTime(timezone=True)
    op.create_table(
        "api_tokens",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("token_hash", sa.Text(), nullable=False),
        sa.Column("created_at", moment, server_default=sa.text("clock_timestamp()"), nullable=False),
        sa.Column("expires_at", moment, nullable=True),
        sa.Column("used_at", moment, nullable=True),
        sa.ForeignKeyConstraint(
            ["person_id"], ["people.id"], name=op.f("api_tokens_person_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("api_tokens_pk")),
        sa.UniqueConstraint("person_id", "name", name=op.f("api_tokens_person_id_name_unique")),
        sa.UniqueConstraint("token_hash", name=op.f("api_tokens_token_hash_unique")),
    )
    op.execute(
        "create trigger audit after insert or update or delete on api_tokens for each row "
        "execute function audit('id,person_id', 'name,token_hash', 'created_at,used_at')"
    )
    op.execute(END_TOKENS)
    op.execute(
        "create trigger end_api_tokens after update on people for each row "
        "when (not new.is_active or old.password_hash is distinct from new.password_hash) "
        "execute function end_api_tokens()"
    )
