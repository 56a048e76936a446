import re
from pathlib import Path

from django.core.management import get_commands

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
MANUAL = sorted((ROOT / "docs").rglob("*.md"))


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.+)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def test_every_relative_link_resolves():
    broken = [
        f"{page.name}: {target}#{anchor}"
        for page in (README, *MANUAL)
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_readme_lists_every_page():
    assert set(MANUAL) - {target for target, _ in links(README)} == set()


def test_every_command_is_described(settings):
    ours = {
        name for name, app in get_commands().items() if app in ("config", *settings.PROJECT_APPS)
    }
    described = set(re.findall(r"`(\w+)", prose(ROOT / "docs/reference/commands.md")))
    assert "settle" in ours
    assert ours - described == set()
