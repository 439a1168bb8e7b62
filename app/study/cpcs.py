"""The nine common performance conditions (CPCs), and the words in which they are rated."""

import math

from app import display

CPC_NAMES = {
    "C1": "Organisation",
    "C2": "Working conditions",
    "C3": "Interface and operational support",
    "C4": "Procedures and plans",
    "C5": "Simultaneous goals",
    "C6": "Available time",
    "C7": "Time of day",
    "C8": "Training and experience",
    "C9": "Crew collaboration",
}
CPCS = tuple(CPC_NAMES)

RATING_TERMS = {
    -3: "very poor",
    -2: "poor",
    -1: "slightly poor",
    0: "medium",
    1: "slightly good",
    2: "good",
    3: "very good",
}
EFFECT_TERMS = {-1: "reduced", 0: "not significant", 1: "improved"}
IMPORTANCE_TERMS = {
    0: "unimportant",
    1: "of little importance",
    2: "moderately important",
    3: "important",
    4: "very important",
}
SCALE_TERMS = {"seven-term": RATING_TERMS, "effect": EFFECT_TERMS}


def cpc_label(cpc: str) -> str:
    """`C6 Available time`."""
    return f"{cpc} {CPC_NAMES[cpc]}"


def two_tuple(value: float) -> tuple[int, float]:
    """The term, floor(x + ½), and the shift from it, in [−0.5, 0.5)."""
    term = math.floor(round(value, 12) + 0.5)
    return term, round(value - term, 12)


def in_words(value: float | None, terms: dict[int, str] = RATING_TERMS) -> str:
    """`good −0.3`, to one decimal."""
    if value is None:
        return "cannot judge"
    term, shift = two_tuple(value)
    return f"{terms[term]} {display.fixed(shift, 1, signed=True)}" if round(shift, 1) else terms[term]
