import re

from seabedava.qc.flags import ROW_FLAG_MEANINGS, TRACE_FLAG_MEANINGS, RowFlag, TraceFlag
from tests.reference_pages import DOCS, pages


def test_the_reference_pages_are_current():
    for name, text in pages().items():
        assert (DOCS / name).read_text(encoding="utf-8") == text, "run: python -m tests.reference_pages"


def test_every_flag_has_a_meaning():
    assert (set(ROW_FLAG_MEANINGS), set(TRACE_FLAG_MEANINGS)) == (set(RowFlag), set(TraceFlag))


def test_the_readmes_links_lead_somewhere():
    for target in re.findall(r"\]\(([^)#:]+)[)#]", (DOCS.parent / "README.md").read_text(encoding="utf-8")):
        assert (DOCS.parent / target).exists(), target
