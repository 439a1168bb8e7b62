"""Files in and out."""

from app.formats.files import read_study

__all__ = ["read_study"]
