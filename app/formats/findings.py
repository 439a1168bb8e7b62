"""Gathers what reading finds, so that a person hears of everything at once."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field

from app.errors import InputError, Problem
from app.formats.options import Ambiguity, Choice, InvalidAnswer, ReadOptions


@dataclass
class Findings:
    options: ReadOptions
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    _asked: set[tuple[str, str]] = field(default_factory=set)

    def refuse(self, place: str, cause: str) -> None:
        self.problems.append(Problem(place, cause))

    def note(self, place: str, text: str) -> None:
        self.notes.append(str(Problem(place, text)))

    def ask(self, place: str, cause: str, option: str, choices: dict[str, str], *, once_in: str = "") -> None:
        """One answer settles every like case, so the question is put once."""
        if (option, once_in) not in self._asked:
            self._asked.add((option, once_in))
            offered = tuple(Choice(value, sample) for value, sample in choices.items())
            self.problems.append(Ambiguity(place, cause, option, offered))

    def invalid_answer(self, whose: str, faults: list[Problem]) -> None:
        """`whose` names the answer, as `answer_name` does. However many its faults, it is skipped once."""
        if self.options.skip_invalid:
            self.skipped.append(f"{whose} — {faults[0]}")
        else:
            self.problems += [InvalidAnswer(fault.place, fault.cause) for fault in faults]

    def gathering(self) -> AbstractContextManager[None]:
        return gathered(self.problems)

    def stop_if_refused(self) -> None:
        if self.problems:
            raise InputError(dict.fromkeys(self.problems))


@contextmanager
def gathered(problems: list[Problem]) -> Iterator[None]:
    """A refusal ends the block and joins the list, and the reading goes on."""
    try:
        yield
    except InputError as error:
        problems += error.problems


def answer_name(expert: str, question: str) -> str:
    return f"expert {expert}, question {question}"


def rating_name(expert: str, task: str | None, cpc: str) -> str:
    return f"expert {expert}, {'importance' if task is None else f'task {task}'}, {cpc}"


def skipped_name(entry: str) -> str:
    """The answer that an entry of `Study.skipped` is about."""
    return entry.partition(" — ")[0]
