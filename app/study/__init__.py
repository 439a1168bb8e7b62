"""The study document: everything an analysis needs, validated, with no database behind it."""

from app.study.document import Study, load_study

__all__ = ["Study", "load_study"]
