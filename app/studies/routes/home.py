"""The first page after logging in."""

from fastapi import Response
from sqlalchemy import and_, select

from app.studies.models import Member, Study
from app.web.access import LoggedIn, Permission, allows
from app.web.routing import pages

router = pages()


@router.get("/")
def home(visit: LoggedIn) -> Response:
    person = visit.person
    mine = and_(Member.study_id == Study.id, Member.person_id == person.id, Member.withdrawn_at.is_(None))
    query = select(Study, Member).join(Member, mine, isouter=person.is_admin)
    rows = visit.db.execute(query.order_by(Study.state != "open", Study.state == "archived", Study.id.desc()))
    studies = [(study, member) for study, member in rows if allows(Permission.VISIT, person, study, member)]
    return visit.render("studies/home.html", studies=studies)
