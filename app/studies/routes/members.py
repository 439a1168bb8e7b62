"""A study's experts and analysts."""

from fastapi import Response

from app.studies import members, parts
from app.studies.models import Member
from app.web.access import Managing
from app.web.routing import STUDY, pages
from app.web.visit import refused_on

router = pages(f"{STUDY}/members")


@router.get("")
def members_page(visit: Managing) -> Response:
    return visit.render("studies/members.html", candidates=members.candidates(visit.db, visit.study))


@router.post("")
@refused_on(members_page)
def add_member(visit: Managing) -> Response:
    member = members.assign(visit.db, visit.study, visit.fields())
    return visit.redirect(f"{visit.home}/members", f"The {member.role} is added.")


@router.post("/weights")
@refused_on(members_page)
def set_weights(visit: Managing) -> Response:
    members.set_weights(visit.study, visit.fields())
    return visit.redirect(f"{visit.home}/members", "The stated weights are saved.")


@router.post("/{member_id:id}/remove")
@refused_on(members_page)
def remove_member(visit: Managing, member_id: int) -> Response:
    member = parts.part_of(visit.db, visit.study, Member, member_id, lock=True)
    members.remove_member(visit.db, member)
    return visit.redirect(f"{visit.home}/members", f"The {member.role} is removed.")
