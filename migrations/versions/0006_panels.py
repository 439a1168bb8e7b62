"""Tables of a panel: preparation, rounds, discussion and feedback."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

# At most a tenth of the numbers are taken, so the loop soon ends.
DRAW_ALIAS = """
create function draw_alias() returns trigger language plpgsql as $$
declare
    choices integer := greatest(900, 10 * (select count(*) from aliases where study_id = new.study_id));
begin
    loop
        insert into aliases (member_id, study_id, number)
        values (new.id, new.study_id, 100 + floor(random() * choices))
        on conflict (study_id, number) do nothing;
        exit when found;
    end loop;
    return null;
end $$
"""
# As in 0002: the columns that say which row, those that are masked, and those that are passed over.
AUDITED = {
    "consents": ("id,member_id", "", "member_id,recorded_at"),
    "rounds": ("number", "", "opened_at"),
    "comments": ("id,member_id,round,form,item", "text", "member_id,round,form,item,created_at"),
    "released_runs": ("run_id", "", ""),
}


def _belongs_to(name: str, table: str, *, primary_key: bool = False) -> sa.Column[int]:
    key = sa.ForeignKey(f"{table}.id", ondelete="CASCADE")
    return sa.Column(name, sa.Integer(), key, nullable=False, primary_key=primary_key)


def _person(name: str, *, nullable: bool = False) -> sa.Column[int]:
    return sa.Column(name, sa.Integer(), sa.ForeignKey("people.id"), nullable=nullable)


def _moment(name: str) -> sa.Column[object]:
    return sa.Column(
        name, sa.DateTime(timezone=True), server_default=sa.text("clock_timestamp()"), nullable=False
    )


def _preparation() -> None:
    op.create_table(
        "consents",
        sa.Column("id", sa.Integer(), sa.Identity(), primary_key=True),
        _belongs_to("study_id", "studies"),
        _belongs_to("member_id", "members"),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("is_given", sa.Boolean(), nullable=False),
        _person("recorded_by_id"),
        _moment("recorded_at"),
    )
    op.create_index(op.f("consents_member_id_index"), "consents", ["member_id"])
    op.create_table(
        "finished_steps",
        _belongs_to("member_id", "members", primary_key=True),
        sa.Column("step", sa.Text(), primary_key=True),
        _belongs_to("study_id", "studies"),
        _moment("finished_at"),
        sa.CheckConstraint("step in ('briefing', 'background', 'lesson')", name="step_is_known"),
    )


def _rounds() -> None:
    op.create_table(
        "rounds",
        _belongs_to("study_id", "studies", primary_key=True),
        sa.Column("number", sa.Integer(), primary_key=True),
        sa.Column("note", sa.Text(), server_default="", nullable=False),
        _moment("opened_at"),
    )
    op.create_table(
        "aliases",
        _belongs_to("member_id", "members", primary_key=True),
        _belongs_to("study_id", "studies"),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.UniqueConstraint("study_id", "number"),
    )
    op.execute(DRAW_ALIAS)
    op.execute("create trigger draw_alias after insert on members for each row execute function draw_alias()")
    op.create_table(
        "comments",
        sa.Column("id", sa.Integer(), sa.Identity(), primary_key=True),
        _belongs_to("study_id", "studies"),
        _belongs_to("member_id", "members"),
        sa.Column("round", sa.Integer(), nullable=False),
        sa.Column("form", sa.Text(), nullable=False),
        sa.Column("item", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        _person("typed_by_id"),
        _moment("created_at"),
    )
    op.create_index(op.f("comments_study_id_form_item_index"), "comments", ["study_id", "form", "item"])


def upgrade() -> None:
    op.add_column("sheets", _person("submitted_by_id", nullable=True))
    _preparation()
    _rounds()
    op.create_table(
        "released_runs",
        sa.Column("run_id", sa.Integer(), sa.ForeignKey("runs.id"), primary_key=True),
        _belongs_to("study_id", "studies"),
    )
    for table, arguments in AUDITED.items():
        op.execute(
            f"create trigger audit after insert or update or delete on {table} "
            f"for each row execute function audit{arguments}"
        )
