"""Autosave's way past the guard: the same decision, with fewer trips to threads and to the database."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Request, Response
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session
from starlette.concurrency import run_in_threadpool

from app.accounts.models import LoginSession, Person
from app.accounts.secrets import token_hash
from app.accounts.sessions import TOUCH_AFTER, limits
from app.db import Base, now
from app.studies.models import Member, Study
from app.web import cookies
from app.web.access import WHO, Found, Guard, Permission
from app.web.visit import StudyVisit

Work = Callable[[StudyVisit], Response]
Gate = Callable[[Work], Awaitable[Response]]

_NEEDED: dict[type[Base], tuple[str, ...]] = {
    Person: ("id", "name", "is_admin"),
    Study: ("id", "state", "round", "revision", "created_at"),
    Member: ("id", "role"),
}
_WHO = WHO.with_only_columns(
    *(getattr(model, name) for model, names in _NEEDED.items() for name in names), LoginSession.seen_at
)


class _Glimpse:
    """Stands in for a row of which a few columns are known. Any other is loaded if it is asked for."""

    def __init__(self, db: Session, model: type[Base], known: dict[str, Any]) -> None:
        self._db, self._model = db, model
        vars(self).update(known)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._db.get_one(self._model, self.id), name)


@dataclass(frozen=True)
class _FastLane(Guard):
    """There is no transaction: the work makes its change in one statement, which names the actor.

    It is done a second time if the connection turns out to be dead, so it must be safe to repeat.
    """

    def _identify(self, request: Request, db: Session) -> Found:
        given = {
            "hashed": token_hash(cookies.read(request, cookies.SESSION)),
            "study_id": request.path_params["study_id"],
        }
        row = db.connection().execute(_WHO, given | limits(request.app.state.settings)).first()
        if row is None or None in row or now() - row.seen_at > TOUCH_AFTER:
            return super()._identify(request, db)
        values = iter(row)
        found: Any = [
            _Glimpse(db, model, dict(zip(names, values, strict=False))) for model, names in _NEEDED.items()
        ]
        return found[0], found[1], found[2]

    def _do(self, request: Request, form: dict[str, str], work: Work) -> Response:
        with Session(request.app.state.saving_engine) as db:
            visit = self._admit(request, db, form)
            assert isinstance(visit, StudyVisit)
            return work(visit)

    async def __call__(self, request: Request) -> Gate:  # type: ignore[override]
        form = await self._read(request)

        async def gate(work: Work) -> Response:
            async with request.app.state.saving_connections:
                try:
                    return await run_in_threadpool(self._do, request, form, work)
                except OperationalError as error:
                    if not error.connection_invalidated:
                        raise
                return await run_in_threadpool(self._do, request, form, work)

        return gate


AnsweringAtOnce = Annotated[Gate, Depends(_FastLane(Permission.ANSWER))]
