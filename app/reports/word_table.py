"""A table in Word's own markup. Cell by cell through python-docx, a long one would take minutes."""

from xml.sax.saxutils import escape

from docx.oxml.ns import nsdecls

from app.formats.sheets import letters
from app.reports.content import Cell, Table, printable, words
from app.reports.drawing import MUTED, RULE, SHADE

# From very poor to very good, as in static/tables.css.
_TONES = ("eda069", "f4c29c", "fae3d0", "f1f2f4", "dbe9f7", "b3d1ef", "86b5e5")
_LETTER, _PADDING = 88, 70  # in twentieths of a point
_LONGEST_WORD, _LONGEST_LINE = 24, 70


def table_xml(table: Table, room: int) -> str:
    """`room` is the width of the page's text, in twentieths of a point."""
    widths, numeric = _widths(table, room), table.numeric

    def row(cells: list[Cell], *, head: bool = False, bold: bool = False, hold: bool = False) -> str:
        content = "".join(
            _cell(cell, width, right=right, bold=head or bold, hold=hold)
            for cell, width, right in zip(cells, widths, numeric, strict=True)
        )
        return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * head}</w:trPr>{content}</w:tr>"

    lines = "".join(f'<w:{at} w:val="single" w:sz="4" w:color="{RULE[1:]}"/>' for at in ("bottom", "insideH"))
    padding = "".join(f'<w:{side} w:w="{_PADDING}" w:type="dxa"/>' for side in ("left", "right"))
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    body = "".join(
        row(list(cells), bold=r in table.emphasis, hold=r == 0) for r, cells in enumerate(table.rows)
    )
    return (
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f'<w:tblBorders>{lines}</w:tblBorders><w:tblLayout w:type="fixed"/>'
        f"<w:tblCellMar>{padding}</w:tblCellMar></w:tblPr><w:tblGrid>{grid}</w:tblGrid>"
        f"{row([words(column) for column in table.columns], head=True, hold=True)}{body}</w:tbl>"
    )


def _widths(table: Table, room: int) -> list[int]:
    """Every column gets room for its longest word or number; what is left goes to those that would wrap."""
    least, most = [], []
    for c, column in enumerate(table.columns):
        cells = [words(column), *(row[c] for row in table.rows)]
        texts = {text for cell in cells for text in (cell.text, cell.note)}
        unbroken = {word for text in texts for word in text.split()}
        unbroken |= {cell.text for cell in cells if cell.is_number}
        least.append(
            2 * _PADDING + _LETTER * (1 + min(max(map(letters, unbroken), default=0), _LONGEST_WORD))
        )
        most.append(max(least[-1], 4 * _PADDING + _LETTER * min(max(map(letters, texts)), _LONGEST_LINE)))
    if sum(most) <= room:
        return [max(width, room // 2 // len(most)) if sum(most) < room // 2 else width for width in most]
    if sum(least) >= room:
        return [width * room // sum(least) for width in least]
    spare = (room - sum(least)) / (sum(most) - sum(least))
    return [int(low + spare * (high - low)) for low, high in zip(least, most, strict=True)]


def _cell(cell: Cell, width: int, *, right: bool, bold: bool, hold: bool) -> str:
    """`hold` keeps the row on the same page as the next."""
    fill = _TONES[cell.tone + 3] if cell.tone is not None else SHADE[1:] if bold else ""
    shading = f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>' if fill else ""
    align = "center" if cell.tone is not None else "right" if right else "left"
    runs = _run(cell.text, "<w:b/>" * bold)
    if cell.note:
        colour = f'<w:color w:val="{MUTED[1:]}"/>' if cell.tone is None else ""
        runs += _run(f"\n{cell.note}", f'{colour}<w:sz w:val="15"/>')
    return (
        f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{shading}</w:tcPr><w:p><w:pPr>'
        f'<w:pStyle w:val="TableText"/>{"<w:keepNext/>" * hold}<w:jc w:val="{align}"/></w:pPr>{runs}</w:p></w:tc>'
    )


def _run(text: str, look: str) -> str:
    lines = (f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in printable(text).split("\n"))
    return f"<w:r><w:rPr>{look}</w:rPr>{'<w:br/>'.join(lines)}</w:r>"
