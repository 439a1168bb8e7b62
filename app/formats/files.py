"""Finds out what a set of files is, and reads it."""

from os import PathLike
from pathlib import Path

from app import display
from app.errors import placed, refusal
from app.formats.excalibur import read_excalibur
from app.formats.study_file import read_study_file
from app.study import Study

_OTHER_HALF = {".dtt": ".rls", ".rls": ".dtt"}


def read_study(*files: str | PathLike[str], encoding: str | None = None) -> Study:
    """Read a study file, or an EXCALIBUR pair of which one or both files are named. Raises InputError."""
    paths = [Path(file) for file in files]
    kinds = sorted(path.suffix.lower() for path in paths)
    contents = {path: _content(path) for path in paths}
    if len(paths) == 1 and kinds[0] not in _OTHER_HALF:
        with placed(str(paths[0])):
            return read_study_file(contents[paths[0]], encoding=encoding)
    if len(paths) == 1:
        other = _beside(paths[0])
        contents[other] = _content(other)
    elif kinds != [".dtt", ".rls"]:
        raise refusal("Name one study file, or one .dtt file and its .rls file.")
    dtt, rls = sorted(contents, key=lambda path: path.suffix.lower())
    return read_excalibur(
        contents[dtt], contents[rls], names=(str(dtt), str(rls)), title=dtt.stem, encoding=encoding
    )


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise refusal(f"cannot be read: {(error.strerror or str(error)).lower()}.", place=str(path)) from None


def _beside(path: Path) -> Path:
    """The other file of an EXCALIBUR pair, in any letter case."""
    wanted = path.with_suffix(_OTHER_HALF[path.suffix.lower()])
    found = sorted(
        other for other in path.parent.iterdir() if other.name.casefold() == wanted.name.casefold()
    )
    if len(found) == 1:
        return found[0]
    names = display.listing(other.name for other in found)
    cause = f"both {names} lie beside it" if found else f"there is no {wanted.name} beside it"
    raise refusal(f"{cause}. Name the {wanted.suffix} file too.", place=str(path))
