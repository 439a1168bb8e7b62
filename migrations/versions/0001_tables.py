"""People, studies, answers, runs and the audit trail."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "audit_events",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column(
            "at", sa.DateTime(timezone=True), server_default=sa.text("clock_timestamp()"), nullable=False
        ),
        sa.Column("actor_id", sa.Integer(), nullable=True),
        sa.Column("study_id", sa.Integer(), nullable=True),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("key", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.Column("before", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.Column("after", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("audit_events_pk")),
    )
    op.create_index(
        op.f("audit_events_study_id_subject_id_index"),
        "audit_events",
        ["study_id", "subject", "id"],
        unique=False,
    )
    op.create_table(
        "people",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False),
        sa.Column("email", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("password_hash", sa.Text(), nullable=True),
        sa.Column("is_admin", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("is_active", sa.Boolean(), server_default="true", nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.CheckConstraint("email !~ '[A-Z]'", name=op.f("people_email_is_lower_case")),
        sa.PrimaryKeyConstraint("id", name=op.f("people_pk")),
        sa.UniqueConstraint("email", name=op.f("people_email_unique")),
    )
    op.create_table(
        "studies",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), server_default="", nullable=False),
        sa.Column("credit", sa.Text(), server_default="", nullable=False),
        sa.Column("made_up", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("state", sa.Text(), server_default="draft", nullable=False),
        sa.Column("round", sa.Integer(), server_default="1", nullable=False),
        sa.Column("analysts_see_names", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("scale", sa.Text(), server_default="seven-term", nullable=False),
        sa.Column("guidance_set", sa.Text(), server_default="general", nullable=False),
        sa.Column(
            "guidance",
            postgresql.JSONB(none_as_null=True, astext_type=sa.Text()),
            server_default="{}",
            nullable=False,
        ),
        sa.Column("cpc_weights", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.Column("asks_importance", sa.Boolean(), server_default="true", nullable=False),
        sa.Column("asks_ahp", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("asks_g1", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("briefing", sa.Text(), server_default="", nullable=False),
        sa.Column("consent", sa.Text(), server_default="", nullable=False),
        sa.Column("asks_background", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("gives_lesson", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("deadline", sa.DateTime(timezone=True), nullable=True),
        sa.Column("feedback_released_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("psf", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.Column(
            "skipped",
            postgresql.JSONB(none_as_null=True, astext_type=sa.Text()),
            server_default="[]",
            nullable=False,
        ),
        sa.Column("revision", sa.Integer(), server_default="0", nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.CheckConstraint("scale in ('seven-term', 'effect')", name=op.f("studies_scale_is_known")),
        sa.CheckConstraint(
            "state in ('draft', 'open', 'closed', 'archived')", name=op.f("studies_state_is_known")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("studies_pk")),
    )
    op.create_table(
        "links",
        sa.Column("token_hash", sa.Text(), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=True),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["person_id"], ["people.id"], name=op.f("links_person_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("token_hash", name=op.f("links_pk")),
    )
    op.create_index(op.f("links_person_id_index"), "links", ["person_id"], unique=False)
    op.create_table(
        "login_sessions",
        sa.Column("token_hash", sa.Text(), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.Column(
            "seen_at", sa.DateTime(timezone=True), server_default=sa.text("clock_timestamp()"), nullable=False
        ),
        sa.ForeignKeyConstraint(
            ["person_id"], ["people.id"], name=op.f("login_sessions_person_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("token_hash", name=op.f("login_sessions_pk")),
    )
    op.create_index(op.f("login_sessions_person_id_index"), "login_sessions", ["person_id"], unique=False)
    op.create_table(
        "members",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False),
        sa.Column("study_id", sa.Integer(), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=True),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("code", sa.Text(), nullable=True),
        sa.Column("weight", sa.Double(), nullable=True),
        sa.Column("withdrawn_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("background", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.CheckConstraint(
            "(role = 'expert') = (code is not null)", name=op.f("members_experts_have_a_code")
        ),
        sa.CheckConstraint("role in ('expert', 'analyst')", name=op.f("members_role_is_known")),
        sa.CheckConstraint("weight >= 0", name=op.f("members_weight_is_not_negative")),
        sa.ForeignKeyConstraint(["person_id"], ["people.id"], name=op.f("members_person_id_fk")),
        sa.ForeignKeyConstraint(
            ["study_id"], ["studies.id"], name=op.f("members_study_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("members_pk")),
        sa.UniqueConstraint("study_id", "code", name=op.f("members_study_id_code_unique")),
        sa.UniqueConstraint("study_id", "person_id", name=op.f("members_study_id_person_id_unique")),
    )
    op.create_index(op.f("members_person_id_index"), "members", ["person_id"], unique=False)
    op.create_table(
        "questionnaires",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False),
        sa.Column("study_id", sa.Integer(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("title", sa.Text(), server_default="", nullable=False),
        sa.Column("introduction", sa.Text(), server_default="", nullable=False),
        sa.Column("percentiles", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.Column("bounds_first", sa.Boolean(), server_default="true", nullable=False),
        sa.ForeignKeyConstraint(
            ["study_id"], ["studies.id"], name=op.f("questionnaires_study_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("questionnaires_pk")),
        sa.UniqueConstraint("study_id", "code", name=op.f("questionnaires_study_id_code_unique")),
    )
    op.create_table(
        "runs",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False),
        sa.Column("study_id", sa.Integer(), nullable=False),
        sa.Column("label", sa.Text(), server_default="", nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("questionnaire", sa.Text(), nullable=True),
        sa.Column("round", sa.Integer(), nullable=False),
        sa.Column("input", sa.Text(), nullable=False),
        sa.Column("settings", sa.Text(), nullable=False),
        sa.Column("result", sa.Text(), nullable=False),
        sa.Column("input_fingerprint", sa.Text(), nullable=False),
        sa.Column("program_version", sa.Text(), nullable=False),
        sa.Column("created_by_id", sa.Integer(), nullable=True),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.Column("questionnaire_id", sa.Integer(), nullable=True),
        sa.Column("study_revision", sa.Integer(), nullable=False),
        sa.Column("submissions", sa.Integer(), nullable=False),
        sa.Column("last_submission", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["created_by_id"], ["people.id"], name=op.f("runs_created_by_id_fk")),
        sa.ForeignKeyConstraint(["study_id"], ["studies.id"], name=op.f("runs_study_id_fk")),
        sa.PrimaryKeyConstraint("id", name=op.f("runs_pk")),
    )
    op.create_index(op.f("runs_study_id_index"), "runs", ["study_id"], unique=False)
    op.create_table(
        "tasks",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False),
        sa.Column("study_id", sa.Integer(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("title", sa.Text(), server_default="", nullable=False),
        sa.Column("description", sa.Text(), server_default="", nullable=False),
        sa.Column(
            "steps",
            postgresql.JSONB(none_as_null=True, astext_type=sa.Text()),
            server_default="[]",
            nullable=False,
        ),
        sa.Column("context", sa.Text(), server_default="", nullable=False),
        sa.ForeignKeyConstraint(
            ["study_id"], ["studies.id"], name=op.f("tasks_study_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("tasks_pk")),
        sa.UniqueConstraint("study_id", "code", name=op.f("tasks_study_id_code_unique")),
    )
    op.create_table(
        "questions",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False),
        sa.Column("study_id", sa.Integer(), nullable=False),
        sa.Column("questionnaire_id", sa.Integer(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), server_default="", nullable=False),
        sa.Column("guidance", sa.Text(), server_default="", nullable=False),
        sa.Column("unit", sa.Text(), server_default="", nullable=False),
        sa.Column("scale", sa.Text(), nullable=False),
        sa.Column("lower", sa.Double(), nullable=True),
        sa.Column("upper", sa.Double(), nullable=True),
        sa.Column("realization", sa.Double(), nullable=True),
        sa.Column("source", sa.Text(), server_default="", nullable=False),
        sa.CheckConstraint(
            "kind = 'seed' or realization is null", name=op.f("questions_only_seeds_have_a_realization")
        ),
        sa.CheckConstraint("kind in ('seed', 'target')", name=op.f("questions_kind_is_known")),
        sa.CheckConstraint("scale in ('linear', 'log')", name=op.f("questions_scale_is_known")),
        sa.CheckConstraint("lower < upper", name=op.f("questions_bounds_are_in_order")),
        sa.ForeignKeyConstraint(
            ["questionnaire_id"],
            ["questionnaires.id"],
            name=op.f("questions_questionnaire_id_fk"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["study_id"], ["studies.id"], name=op.f("questions_study_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("questions_pk")),
        sa.UniqueConstraint("questionnaire_id", "code", name=op.f("questions_questionnaire_id_code_unique")),
        sa.UniqueConstraint("questionnaire_id", "key", name=op.f("questions_questionnaire_id_key_unique")),
    )
    op.create_index(op.f("questions_study_id_index"), "questions", ["study_id"], unique=False)
    op.create_table(
        "sheets",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False),
        sa.Column("study_id", sa.Integer(), nullable=False),
        sa.Column("member_id", sa.Integer(), nullable=False),
        sa.Column("round", sa.Integer(), nullable=False),
        sa.Column("form", sa.Text(), nullable=False),
        sa.Column("task_id", sa.Integer(), nullable=True),
        sa.Column("questionnaire_id", sa.Integer(), nullable=True),
        sa.Column(
            "saved_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.Column("submitted_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint(
            "(form like 'questionnaire-%%') = (questionnaire_id is not null)",
            name=op.f("sheets_answers_name_their_questionnaire"),
        ),
        sa.CheckConstraint(
            "(form like 'task-%%') = (task_id is not null)", name=op.f("sheets_ratings_name_their_task")
        ),
        sa.ForeignKeyConstraint(["member_id"], ["members.id"], name=op.f("sheets_member_id_fk")),
        sa.ForeignKeyConstraint(
            ["questionnaire_id"], ["questionnaires.id"], name=op.f("sheets_questionnaire_id_fk")
        ),
        sa.ForeignKeyConstraint(["study_id"], ["studies.id"], name=op.f("sheets_study_id_fk")),
        sa.ForeignKeyConstraint(["task_id"], ["tasks.id"], name=op.f("sheets_task_id_fk")),
        sa.PrimaryKeyConstraint("id", name=op.f("sheets_pk")),
        sa.UniqueConstraint("member_id", "round", "form", name=op.f("sheets_member_id_round_form_unique")),
    )
    op.create_index(op.f("sheets_questionnaire_id_index"), "sheets", ["questionnaire_id"], unique=False)
    op.create_index(
        op.f("sheets_study_id_round_form_index"), "sheets", ["study_id", "round", "form"], unique=False
    )
    op.create_index(op.f("sheets_task_id_index"), "sheets", ["task_id"], unique=False)
    op.create_table(
        "answers",
        sa.Column("sheet_id", sa.Integer(), nullable=False),
        sa.Column("item", sa.Text(), nullable=False),
        sa.Column("study_id", sa.Integer(), nullable=False),
        sa.Column("question_id", sa.Integer(), nullable=True),
        sa.Column("typed", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.Column("is_complete", sa.Boolean(), nullable=False),
        sa.Column("value", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.Column("reason", sa.Text(), server_default="", nullable=False),
        sa.Column("typed_by_id", sa.Integer(), nullable=True),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("writer", sa.Text(), server_default="", nullable=False),
        sa.ForeignKeyConstraint(["question_id"], ["questions.id"], name=op.f("answers_question_id_fk")),
        sa.ForeignKeyConstraint(["sheet_id"], ["sheets.id"], name=op.f("answers_sheet_id_fk")),
        sa.ForeignKeyConstraint(["study_id"], ["studies.id"], name=op.f("answers_study_id_fk")),
        sa.ForeignKeyConstraint(["typed_by_id"], ["people.id"], name=op.f("answers_typed_by_id_fk")),
        sa.PrimaryKeyConstraint("sheet_id", "item", name=op.f("answers_pk")),
    )
    op.create_index(op.f("answers_question_id_index"), "answers", ["question_id"], unique=False)
