"""The admin sees what an expert will see. Nothing is saved."""

from fastapi import Response

from app.elicitation.drafts import Entry
from app.elicitation.forms import find_form, find_item, forms_of
from app.elicitation.progress import Standing
from app.elicitation.views import feedback, form_page
from app.web.access import Archiving
from app.web.routing import STUDY, pages

router = pages(f"{STUDY}/preview")


@router.get("")
def preview_to_do(visit: Archiving) -> Response:
    forms = [(form, Standing()) for form in forms_of(visit.study)]
    return visit.render("elicitation/to_do.html", forms=forms, preview=True)


@router.get("/{form_key}")
@router.post("/{form_key}")
def preview_form(visit: Archiving, form_key: str, page: int = 1) -> Response:
    form = find_form(visit.db, visit.study, form_key)
    page += {"next": 1, "previous": -1}.get(visit.form.get("go", ""), 0)
    entries = [Entry(item, item.typed_in(visit.form)) for item in form.items]
    return form_page(visit, form, entries, page, address=f"{visit.home}/preview/{form.key}", expert=None)


@router.post("/{form_key}/items/{item_key}")
def preview_feedback(visit: Archiving, form_key: str, item_key: str) -> Response:
    _, item = find_item(visit.db, visit.study, form_key, item_key)
    return feedback(Entry(item, item.typed_in(visit.form)), base="", state="preview")
