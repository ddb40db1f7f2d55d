"""CSV cells that a spreadsheet shows as text, and never runs as a formula."""

from collections.abc import Iterable

from .wording import on_one_line

_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def safe_cell(text: str) -> str:
    """A cell's content on one line, with an apostrophe before what could start a formula."""
    text = on_one_line(text)
    return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text


def csv_line(cells: Iterable[str | float]) -> str:
    """One row with its line end. Numbers keep every digit, and text is made safe."""
    return ",".join(_text(c) if isinstance(c, str) else str(c) for c in cells) + "\n"


def _text(cell: str) -> str:
    cell = safe_cell(cell)
    # Spreadsheets in many countries split at semicolons, which could start a cell with a formula.
    return '"' + cell.replace('"', '""') + '"' if any(c in cell for c in ',;"') else cell
