"""The PDF that the site links to."""

import re

import pytest
from pypdf import PdfReader
from support import PAGES

import lotkarepro

pytestmark = pytest.mark.slow


def test_the_pdf_has_true_contents_running_heads_mathematics_and_every_figure(site):
    pages = PdfReader(site / "lotkarepro.pdf").pages
    texts = [page.extract_text() for page in pages]
    starts = re.findall(r"^(.+?)\s+(\d+)$", "\n".join(texts[1:6]), re.MULTILINE)
    starts = {title: int(number) for title, number in starts}
    errata = starts["Errata"]
    assert "Errata" in texts[errata - 1].splitlines()[:3]
    assert "Errata" in texts[errata]  # the running head of its second page

    apparatus = [
        number
        for title, number in starts.items()
        if re.search(r"\d{4}.*[Aa]pparatus|Apparatus.*\d{4}", title)
    ]
    assert len(apparatus) == 5
    assert min(apparatus) > starts["Bibliography"]
    edition = rf"lotkarepro {lotkarepro.__version__} \(.+\), \d{{4}}-\d\d-\d\d"
    assert all(re.search(edition, text) for text in texts[errata:])

    assert not [text for text in texts if "\\(" in text or "\\[" in text]
    html = "".join((site / f"{name}.html").read_text("utf-8") for name in PAGES)
    assert sum(len(page.images) for page in pages) >= html.count("<figure") > 30
