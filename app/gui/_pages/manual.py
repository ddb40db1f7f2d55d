"""The manual, which is installed with the program."""

import re
from pathlib import Path

from PyQt6.QtCore import Qt, QUrl
from PyQt6.QtGui import QDesktopServices, QImage, QTextDocument
from PyQt6.QtWidgets import QListWidget, QListWidgetItem, QTextBrowser

from .._state import Session
from .._widgets.basic import StateWidget
from .._widgets.layouts import row

# Beside the packages, both in the repository and once installed.
FOLDER = Path(__file__).resolve().parents[3] / "docs"
_FIRST_PAGE = FOLDER / "first-calibration.md"


class ManualPage(StateWidget):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        entries = _table_of_contents()
        self._pages = [page for _, page in entries]
        self.contents = QListWidget()
        self.contents.setAccessibleName("Pages of the manual")
        self.contents.setWordWrap(True)
        self.contents.setFixedWidth(28 * self.fontMetrics().horizontalAdvance("0"))
        for title, page in entries:
            item = QListWidgetItem(title, self.contents)
            if page is None:
                font = item.font()
                font.setBold(True)
                item.setFont(font)
                item.setFlags(Qt.ItemFlag.ItemIsEnabled)
        self.text = _Browser()
        self.text.setOpenLinks(False)
        self.text.anchorClicked.connect(self._follow)
        self.contents.currentRowChanged.connect(self._show)
        row(self.contents, self.text, on=self, margin=8)

    def reflect(self) -> None:
        if _FIRST_PAGE not in self._pages:
            self.text.setPlainText(f"The manual is missing from {FOLDER}; install vnabench again.")
        elif self.contents.currentRow() < 0:
            self.contents.setCurrentRow(self._pages.index(_FIRST_PAGE))

    def _show(self, index: int) -> None:
        if page := self._pages[index]:
            self.text.setSource(QUrl.fromLocalFile(str(page)))

    def _follow(self, link: QUrl) -> None:
        target = self.text.source().resolved(link)
        if (page := Path(target.toLocalFile())) in self._pages:
            self.contents.setCurrentRow(self._pages.index(page))
            self.text.scroll_to_heading(link.fragment())
        elif link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)


class _Browser(QTextBrowser):
    def scroll_to_heading(self, anchor: str) -> None:
        """Find the heading by its text, because Qt makes no anchors for Markdown headings."""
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
        """Scale a screenshot down to the width of the page."""
        if type != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(type, name)
        image = QImage(self.source().resolved(name).toLocalFile())
        ratio = self.devicePixelRatioF()
        width = round(min(image.width(), max(self.width() - 40, 300)) * ratio)
        # The page's own scaling drops pixels, and with them a minus sign.
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image


def _table_of_contents() -> list[tuple[str, Path | None]]:
    """The titles and pages that index.md lists, in order. A section's title has no page."""
    try:
        index = (FOLDER / "index.md").read_text("utf-8")
    except OSError:
        return []
    lines = re.findall(r"^(?:## (.*)|- \[(.*?)\]\((.*?)\))", index, re.MULTILINE)
    return [(section, None) if section else (title, FOLDER / to) for section, title, to in lines]
