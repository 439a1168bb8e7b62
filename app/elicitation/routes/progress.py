"""Who has finished."""

from fastapi import Response

from app.elicitation.forms import forms_of
from app.elicitation.progress import standings
from app.web.access import Analysing
from app.web.paging import paged
from app.web.routing import STUDY, pages

router = pages(STUDY)


@router.get("/progress")
def progress_page(visit: Analysing, page: int = 1) -> Response:
    forms, experts = forms_of(visit.study), visit.study.experts
    found = standings(visit.db, visit.study)
    done = {
        expert.id: sum(bool(found[expert.id][form.key].submitted_at) for form in forms) for expert in experts
    }
    return visit.render(
        "elicitation/progress.html",
        forms=forms,
        experts=paged(experts, page, max(10, 2000 // max(len(forms), 1))),
        standings=found,
        done=done,
        finished=sum(n == len(forms) > 0 for n in done.values()),
        sees_names=visit.sees_names,
    )
