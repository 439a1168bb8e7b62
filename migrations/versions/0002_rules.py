"""Rules that the database itself keeps, so that no code path can forget them."""

from alembic import op

revision = "0002"
down_revision = "0001"

# Arguments: the columns that say which row, those whose values are masked, and those that are passed over.
AUDIT = """
create function audit() returns trigger language plpgsql as $$
declare
    keys text[] := string_to_array(tg_argv[0], ',');
    masked text[] := string_to_array(tg_argv[1], ',');
    passed text[] := string_to_array(tg_argv[2], ',') || array['id', 'study_id'];
    was jsonb := to_jsonb(old);
    is_now jsonb := to_jsonb(new);
    whole jsonb := coalesce(is_now, was);
    names text[];
    key jsonb;
    before jsonb;
    after jsonb;
begin
    select array_agg(name), jsonb_object_agg(name, was -> name), jsonb_object_agg(name, is_now -> name)
    into names, before, after
    from jsonb_object_keys(whole - passed) name
    where coalesce(was -> name, 'null') <> coalesce(is_now -> name, 'null');
    if names is null then
        return null;
    end if;
    if names && masked then
        select before || jsonb_object_agg(name, '(hidden)'), after || jsonb_object_agg(name, '(hidden)')
        into before, after from unnest(names) name where name = any(masked);
    end if;
    select jsonb_object_agg(name, whole -> name) into key from unnest(keys) name;
    insert into audit_events (actor_id, study_id, subject, action, key, before, after) values (
        nullif(current_setting('hepwise.actor', true), '')::integer,
        (whole ->> case tg_table_name when 'studies' then 'id' else 'study_id' end)::integer,
        tg_table_name, lower(tg_op), key,
        case when tg_op <> 'INSERT' then before end,
        case when tg_op <> 'DELETE' then after end
    );
    return null;
end $$
"""
AUDITED = {
    "people": ("id", "name,email,password_hash", "created_at"),
    "studies": ("id", "", "revision,created_at"),
    "members": ("id,code,person_id", "background", ""),
    "tasks": ("id,code", "", ""),
    "questionnaires": ("id,code", "", ""),
    "questions": ("id,code,questionnaire_id", "", "key"),
    "sheets": ("id,member_id,form,round", "", "member_id,form,round,task_id,questionnaire_id,saved_at"),
    "answers": (
        "sheet_id,item",
        "",
        "sheet_id,item,question_id,is_complete,reason,typed_by_id,digest,writer",
    ),
}

KEEP_FOREVER = """
create function keep_forever() returns trigger language plpgsql as $$
begin
    raise integrity_constraint_violation using
        message = format('Rows of %s cannot be changed or deleted.', tg_table_name), constraint = tg_name;
end $$
"""

MEANING_IS_FROZEN = """
create function meaning_is_frozen() returns trigger language plpgsql as $$
begin
    if (case tg_table_name
        when 'questions' then exists (select from answers where question_id = old.id)
        when 'questionnaires' then exists (select from sheets where questionnaire_id = old.id)
        else exists (select from sheets where study_id = old.id and task_id is not null)
    end) then
        raise integrity_constraint_violation using
            message = 'What has been answered cannot change its meaning.', constraint = 'meaning_is_frozen';
    end if;
    return new;
end $$
"""
MEANINGS = {"questions": "kind scale unit lower upper", "questionnaires": "percentiles", "studies": "scale"}

EXPERT_IS_NO_ADMIN = """
create function expert_is_no_admin() returns trigger language plpgsql as $$
declare
    who integer := to_jsonb(new) ->> case tg_table_name when 'people' then 'id' else 'person_id' end;
begin
    perform from people where id = who for share;
    if exists (
        select from people join members on members.person_id = people.id
        where people.id = who and is_admin and role = 'expert'
    ) then
        raise integrity_constraint_violation using
            message = 'An expert cannot be an admin.', constraint = 'expert_is_no_admin';
    end if;
    return null;
end $$
"""

REVISE_STUDY = """
create function revise_study() returns trigger language plpgsql as $$
declare
    whole jsonb := coalesce(to_jsonb(new), to_jsonb(old));
begin
    if to_jsonb(new) is distinct from to_jsonb(old) and whole ->> 'role' is distinct from 'analyst' then
        update studies set revision = revision + 1
        where id = (whole ->> case tg_table_name when 'studies' then 'id' else 'study_id' end)::integer;
    end if;
    return null;
end $$
"""
REVISING = {
    "tasks": "insert or update or delete",
    "questionnaires": "insert or update or delete",
    "questions": "insert or update or delete",
    "members": "insert or update of code, weight, withdrawn_at or delete",
    "studies": "update of cpc_weights, scale",
}


def _trigger(name: str, when: str, table: str, call: str, condition: str = "true") -> None:
    op.execute(
        f"create trigger {name} {when} on {table} for each row when ({condition}) execute function {call}"
    )


def upgrade() -> None:
    for function in (AUDIT, KEEP_FOREVER, MEANING_IS_FROZEN, EXPERT_IS_NO_ADMIN, REVISE_STUDY):
        op.execute(function)
    for table, arguments in AUDITED.items():
        events = (
            "insert or update of submitted_at or delete"
            if table == "sheets"
            else "insert or update or delete"
        )
        _trigger("audit", f"after {events}", table, f"audit{arguments}")
    for table in ("audit_events", "runs"):
        op.execute(
            f"create trigger {table}_never_change before update or delete or truncate on {table} "
            "execute function keep_forever()"
        )
    for table, columns in MEANINGS.items():
        changed = " or ".join(f"old.{column} is distinct from new.{column}" for column in columns.split())
        _trigger("meaning_is_frozen", "before update", table, "meaning_is_frozen()", changed)
    _trigger(
        "expert_is_no_admin", "after update of is_admin", "people", "expert_is_no_admin()", "new.is_admin"
    )
    _trigger(
        "expert_is_no_admin", "after insert or update of role, person_id", "members", "expert_is_no_admin()"
    )
    for table, events in REVISING.items():
        _trigger("revise_study", f"after {events}", table, "revise_study()")
