"""The manual's links and lists. `.ci/try_the_docs.py` runs its commands."""

import re
from pathlib import Path

import pytest
from helpers import TEMPLATES

import xlhmm
from xlhmm.reading.data.options import DATA_OPTIONS
from xlhmm.reading.kinds import KEYS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "output" / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text_of(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (file, anchor)


def test_the_gallery_shows_every_template():
    assert sorted(re.findall(r"(?m)^### (.*)", text_of("gallery.md"))) == sorted(TEMPLATES)


def test_the_references_are_complete():
    keys = text_of("lessons.md") + text_of("models.md") + text_of("networks.md")
    assert [key for key in (*KEYS, *DATA_OPTIONS) if not re.search(rf"`\[*{key}\b", keys)] == []
    assert [name for name in xlhmm.__all__ if not re.search(rf"[`.]{name}\b", text_of("python.md"))] == []
