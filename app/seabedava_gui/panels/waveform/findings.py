"""A column's verdict and summary, in words."""

from html import escape

from PySide6.QtWidgets import QFrame, QTextBrowser

from seabedava.column import Column
from seabedava.waveform.panel_view import State, Verdict
from seabedava.waveform.tables import summary
from seabedava_gui.theme import colours, translucent
from seabedava_gui.widgets import label, row


def state_colour(state: State) -> str:
    use = colours()
    return {"good": use.primary, "suspect": use.suspect, "poor": use.rejected, "stale": use.faint}[state]


class Headline(QFrame):
    """Above every view of the column, so that none is read without it."""

    def __init__(self) -> None:
        super().__init__()
        self.text = label(role="heading", wrap=True)
        self.text.setIndent(6)
        self.setLayout(row(self.text, margin=5))

    def show_verdict(self, cdp: int, verdict: Verdict) -> None:
        more = ("", " See the warning.", " See the warnings.")[min(len(verdict.warnings), 2)]
        self.text.setText(f"CDP {cdp}. {verdict.headline}.{more}")
        colour = state_colour("suspect" if verdict.state == "stale" else verdict.state)
        tint = translucent(colour, 0.1 if verdict.state == "good" else 0.28)
        self.setStyleSheet(
            f"Headline {{ background: {tint.name(tint.NameFormat.HexArgb)}; border-left: 4px solid {colour}; }}"
        )


class Findings(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setMinimumHeight(40)
        self.document().setDocumentMargin(6)

    def show_column(self, column: Column, verdict: Verdict) -> None:
        """The warnings come first, and then the beds."""
        colour = colours().rejected if verdict.state == "poor" else colours().suspect
        sentences, beds = summary(column), max(len(column.beds), 1)
        parts = [
            *(f"<span style='color:{colour}'><b>Warning:</b></span> {escape(one)}" for one in verdict.warnings),
            *(f"{escape(one)}." for one in (*sentences[-beds:], *sentences[:-beds])),
        ]
        self.setHtml("".join(f"<p style='margin:0 0 6px 0'>{one}</p>" for one in parts))
