"""The manual, which is installed with the program."""

import re
from pathlib import Path

from PyQt6.QtCore import QUrl
from PyQt6.QtGui import QDesktopServices, QImage, QTextDocument
from PyQt6.QtWidgets import QListWidget, QTextBrowser

from .._state import Session
from .._widgets.basic import StateWidget
from .._widgets.layouts import row

# Beside the packages, both in the repository and once installed.
FOLDER = Path(__file__).resolve().parents[3] / "docs"
_FIRST = ("first-calibration.md", "reference/window.md")


class ManualPage(StateWidget):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        pages = [*(FOLDER / name for name in _FIRST), *sorted(FOLDER.rglob("*.md"), key=_title)]
        self._pages = [page for page in dict.fromkeys(pages) if page.is_file()]
        self.contents = QListWidget()
        self.contents.setAccessibleName("Pages of the manual")
        self.contents.setWordWrap(True)
        self.contents.setFixedWidth(28 * self.fontMetrics().horizontalAdvance("0"))
        self.contents.addItems(map(_title, self._pages))
        self.text = _Browser()
        self.text.setOpenLinks(False)
        self.text.anchorClicked.connect(self._follow)
        self.contents.currentRowChanged.connect(self._show)
        row(self.contents, self.text, on=self, margin=8)

    def reflect(self) -> None:
        if not self._pages:
            self.text.setPlainText(f"The manual is missing from {FOLDER}; install vnabench again.")
        elif self.contents.currentRow() < 0:
            self.contents.setCurrentRow(0)

    def _show(self, index: int) -> None:
        self.text.setSource(QUrl.fromLocalFile(str(self._pages[index])))

    def _follow(self, link: QUrl) -> None:
        target = self.text.source().resolved(link)
        if (page := Path(target.toLocalFile())) in self._pages:
            self.contents.setCurrentRow(self._pages.index(page))
            self.text.scroll_to_heading(link.fragment())
        elif link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)


class _Browser(QTextBrowser):
    def scroll_to_heading(self, anchor: str) -> None:
        """Qt gives the headings of Markdown no anchors."""
        document, bar = self.document(), self.verticalScrollBar()
        if document is None or bar is None or (layout := document.documentLayout()) is None:
            return
        for block in map(document.findBlockByNumber, range(document.blockCount())):
            name = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and name == anchor:
                layout.blockBoundingRect(document.lastBlock())  # Lays out the whole page.
                bar.setValue(int(layout.blockBoundingRect(block).top()))
                return

    def loadResource(self, type: int, name: QUrl) -> object:
        """A screenshot is made as narrow as the page."""
        if type != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(type, name)
        image = QImage(self.source().resolved(name).toLocalFile())
        image.setDevicePixelRatio(max(1.0, image.width() / max(self.width() - 40, 300)))
        return image


def _title(page: Path) -> str:
    with page.open(encoding="utf-8") as text:
        return text.readline().lstrip("# ").strip()
