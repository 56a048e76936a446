import re
from pathlib import Path

from django.core.management import get_commands

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
INDEX = ROOT / "docs/README.md"
GLOSSARY = ROOT / "docs/reference/glossary.md"
SOURCE_PATH = re.compile(
    r"`((?:bin|claims|common|config|locale|office|policies|static|tariffs|templates|tests)"
    r"/[a-z_/.-]*(?:/|\.py|\.po|\.toml|\.csv))`"
)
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


def test_the_index_lists_every_page():
    assert set(MANUAL) - {target for target, _ in links(INDEX)} == {INDEX}


def test_every_file_that_is_named_exists():
    named = {path for page in (README, *MANUAL) for path in SOURCE_PATH.findall(prose(page))}
    assert "config/wiring.py" in named
    assert [path for path in sorted(named) if not (ROOT / path).exists()] == []


def test_the_glossary_has_the_words_of_the_screens_and_the_code():
    rows = re.findall(r"(?m)^\| (.+?) \| (.+?) \| `(\w+)` \|", prose(GLOSSARY))
    catalogues = "".join(path.read_text("utf-8") for path in ROOT.glob("locale/es/*.po")).lower()
    code = "".join(
        path.read_text("utf-8")
        for package in ("claims", "policies", "tariffs", "office")
        for path in (ROOT / package).rglob("*.*")
        if path.suffix in (".py", ".toml") and "migrations" not in path.parts
    )
    names = set(re.findall(r"\w+", code))
    wrong = [
        spanish
        for spanish, english, name in rows
        if f'msgid "{english}"\nmsgstr "{spanish}"'.lower() not in catalogues or name not in names
    ]
    assert len(rows) > 50
    assert wrong == []


def test_every_command_is_described(settings):
    ours = {
        name for name, app in get_commands().items() if app in ("config", *settings.PROJECT_APPS)
    }
    described = set(re.findall(r"`(\w+)", prose(ROOT / "docs/reference/commands.md")))
    assert "settle" in ours
    assert ours - described == set()
