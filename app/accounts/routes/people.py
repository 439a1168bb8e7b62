"""The admin's list of people."""

from fastapi import Response
from sqlalchemy import func, or_, select

from app.accounts import links, people
from app.accounts.models import Person
from app.errors import refusal
from app.web.access import Admin
from app.web.paging import paged
from app.web.routing import pages
from app.web.visit import Visit, refused_on

router = pages("/people")


def _link_page(visit: Visit, person: Person) -> Response:
    """Shown once: only its hash is kept."""
    link = visit.address(links.issue_link(visit.db, person))
    return visit.render("accounts/link.html", person=person, link=link, days=links.LIFETIME.days)


@router.get("")
def people_page(visit: Admin, page: int = 1, search: str = "") -> Response:
    words = search.replace("\x00", "").strip()
    matches = or_(*(column.icontains(words, autoescape=True) for column in (Person.name, Person.email)))
    found = visit.db.scalars(select(Person).where(matches).order_by(func.lower(Person.name), Person.id)).all()
    return visit.render("accounts/people.html", people=paged(found, page, 100), search=words)


@router.get("/new")
def new_person_page(visit: Admin) -> Response:
    return visit.render("accounts/person.html", person=None)


@router.post("/new")
@refused_on(new_person_page)
def add_person(visit: Admin) -> Response:
    person = people.add_person(visit.db, visit.fields())
    if person.password_hash:
        return visit.redirect("/people", f"{person.name} can now log in.")
    return _link_page(visit, person)


@router.get("/{person_id:id}")
def person_page(visit: Admin, person_id: int) -> Response:
    return visit.render("accounts/person.html", person=people.get_person(visit.db, person_id))


@router.post("/{person_id:id}")
@refused_on(person_page)
def change_person(visit: Admin, person_id: int) -> Response:
    person = people.get_person(visit.db, person_id)
    people.change_person(visit.db, person, visit.fields())
    return visit.redirect("/people", f"{person.name} is saved.")


@router.post("/{person_id:id}/link")
@refused_on(person_page)
def new_link(visit: Admin, person_id: int) -> Response:
    person = people.get_person(visit.db, person_id)
    if not person.is_active:
        raise refusal("This person cannot log in. Allow that first.", place="is_active")
    return _link_page(visit, person)
