"""The manual's Python samples run as they stand, and its links lead somewhere."""

import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def samples(page):
    """As one script in which each line keeps its number, so that a traceback points into the page."""
    text, script = page.read_text(encoding="utf-8"), ""
    for fence in FENCE.finditer(text):
        if fence[1] == "python":
            script += "\n" * (text.count("\n", 0, fence.start(2)) - script.count("\n")) + fence[2]
    return script


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    parts = urlsplit(link)
    if parts.scheme:
        return True
    target = page.parent / unquote(parts.path) if parts.path else page
    return target.exists() and (not parts.fragment or parts.fragment in anchors(target))


@each([page for page in PAGES if samples(page)])
def test_samples_run(page, tmp_path, monkeypatch):
    script, folder = tmp_path / f"{page.stem}_samples.py", tmp_path / "empty"
    script.write_text(samples(page), encoding="utf-8")
    folder.mkdir()
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("CLEARWAY_HOME", str(tmp_path / "home"))
    done = subprocess.run([sys.executable, script], cwd=folder, capture_output=True, timeout=900)
    assert done.returncode == 0, done.stderr.decode(errors="replace")


@each(PAGES)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)\s]+)", re.sub(r"`[^`\n]*`", "", prose(page)))
    assert [link for link in links if not leads_somewhere(page, link)] == []
