"""Mail, throttling, two-step login, erasure, and who can no longer be an expert."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0004"
down_revision = "0003"

MOMENT = sa.DateTime(timezone=True)

# Someone who never had a password has seen nothing. A study that is being deleted is no longer found.
NOTE_FORMER_STAFF = """
create function note_former_staff() returns trigger language plpgsql as $$
begin
    if tg_table_name = 'people' then
        insert into former_staff (study_id, person_id)
        select id, old.id from studies where old.password_hash is not null
        on conflict do nothing;
    else
        insert into former_staff (study_id, person_id)
        select studies.id, people.id from studies, people
        where studies.id = old.study_id and people.id = old.person_id and password_hash is not null
        on conflict do nothing;
    end if;
    return null;
end $$
"""

EXPERT_WAS_NO_STAFF = """
create function expert_was_no_staff() returns trigger language plpgsql as $$
begin
    if exists (select from former_staff where study_id = new.study_id and person_id = new.person_id) then
        raise integrity_constraint_violation using
            message = 'Who could see the realizations cannot be an expert.', constraint = 'expert_was_no_staff';
    end if;
    return null;
end $$
"""

# The triggers of one event fire in the order of their names, so on members the note comes before the check.
TRIGGERS = (
    "analyst_leaves after update of role, person_id or delete on members for each row "
    "when (old.role = 'analyst') execute function note_former_staff()",
    "admin_leaves after update of is_admin on people for each row "
    "when (old.is_admin and not new.is_admin) execute function note_former_staff()",
    "expert_was_no_staff after insert or update of role, person_id on members for each row "
    "when (new.role = 'expert') execute function expert_was_no_staff()",
    "audit after insert or update or delete on people for each row "
    "execute function audit('id', 'name,email,password_hash', 'created_at,language')",
    "audit after insert or update or delete on authenticators for each row "
    "execute function audit('person_id', 'secret,recovery_hashes', 'person_id,last_step')",
)


def _belongs_to(name: str, table: str, **options: bool) -> sa.Column[int]:
    return sa.Column(name, sa.Integer, sa.ForeignKey(f"{table}.id", ondelete="CASCADE"), **options)


def _create_tables() -> None:
    op.create_table(
        "authenticators",
        _belongs_to("person_id", "people", primary_key=True),
        sa.Column("secret", sa.Text, nullable=False),
        sa.Column("confirmed_at", MOMENT),
        sa.Column("last_step", sa.BigInteger, nullable=False),
        sa.Column("recovery_hashes", JSONB, nullable=False),
    )
    op.create_table(
        "attempts",
        sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("account", sa.Text, nullable=False, index=True),
        sa.Column("client", sa.Text, nullable=False, index=True),
        sa.Column("expires_at", MOMENT, nullable=False, index=True),
    )
    op.create_table(
        "mails",
        sa.Column("id", sa.Integer, sa.Identity(), primary_key=True),
        _belongs_to("person_id", "people", nullable=False, index=True),
        _belongs_to("study_id", "studies"),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("state", sa.Text, server_default="queued", nullable=False),
        sa.Column("reason", sa.Text, server_default="", nullable=False),
        sa.Column("changed_at", MOMENT, server_default=sa.text("clock_timestamp()"), nullable=False),
        sa.CheckConstraint("kind in ('invitation', 'reminder', 'reset')", name="kind_is_known"),
        sa.CheckConstraint("state in ('queued', 'sent', 'failed', 'cancelled')", name="state_is_known"),
        sa.Index("mails_study_id_kind_index", "study_id", "kind"),
    )
    op.create_table(
        "former_staff",
        _belongs_to("study_id", "studies", primary_key=True),
        _belongs_to("person_id", "people", primary_key=True),
    )


def upgrade() -> None:
    op.add_column("people", sa.Column("language", sa.Text))
    op.add_column("people", sa.Column("erased_at", MOMENT))
    op.create_check_constraint(
        "erased_are_nobody",
        "people",
        "erased_at is null or not (is_active or is_admin or password_hash is not null or email like '%@%')",
    )
    op.add_column(
        "login_sessions", sa.Column("awaits_code", sa.Boolean, server_default="false", nullable=False)
    )
    _create_tables()
    op.execute(NOTE_FORMER_STAFF)
    op.execute(EXPERT_WAS_NO_STAFF)
    op.execute("drop trigger audit on people")
    for trigger in TRIGGERS:
        op.execute(f"create trigger {trigger}")
