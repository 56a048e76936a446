"""The comparisons. Each gives a Markdown table."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from benchmarks.offices import Office, Timed
from benchmarks.stages import Stages

_AGAINST = ("Seconds", "Parcels a second", "Peak MB", "Tempero's speed", "Aim")
_JOBS = {
    "preview": "Previewing a run",
    "prepare": "Preparing a payout batch",
    "approve": "Approving it, with its files",
    "dashboard": "Adding up the dashboard",
    "check": "`check_books`",
    "close": "The close: checklist and figures",
}


class Sizes:
    """The campaign of the size asked for, one ten times larger and one ten times smaller."""

    def __init__(self, empty: Office, parcels: int) -> None:
        self._empty, self._parcels = empty, parcels

    @cached_property
    def small(self) -> Stages:
        return Stages(self._empty, self._parcels // 10, keeps_unsettled=True)

    @cached_property
    def middle(self) -> Stages:
        return Stages(self._empty, self._parcels, keeps_unsettled=True)

    @cached_property
    def large(self) -> Stages:
        return Stages(self._empty, self._parcels * 10)


def importing(sizes: Sizes) -> str:
    own = sizes.middle
    baselines = {
        "django-import-export, into Tempero's tables": own.stored_by_library("tables"),
        "django-import-export, into one flat table": own.stored_by_library("flat"),
    }
    title = f"Import and submit {own.parcels:,} parcels"
    return _against(title, "`import_colectivo --submit`", own.imported, baselines, own.parcels)


def settling(sizes: Sizes) -> str:
    own = sizes.middle
    baselines = {"ORM loop with `prefetch_related`": own.settled_by_loop()}
    title = f"Settle {own.parcels:,} appraised parcels"
    ours = {"`settle`": own.settled, "`settle --processes 1`": own.settled_in_one_process()}
    tables = (_against(title, name, timed, baselines, own.parcels) for name, timed in ours.items())
    return "\n\n".join(tables)


def workers(sizes: Sizes) -> str:
    own = sizes.middle
    one, two = own.settled_by_workers(1), own.settled_by_workers(2)
    rows = [
        (name, *_figures(timed, own.parcels), f"{one.seconds / timed.seconds:.2f}×")
        for name, timed in (("One worker", one), ("Two workers", two))
    ]
    return _table((f"Settle {own.parcels:,} parcels on Redis", *_AGAINST[:3], "Speed"), rows)


def scale(sizes: Sizes) -> str:
    return f"{_commands(sizes)}\n\n{_jobs(sizes)}"


def _commands(sizes: Sizes) -> str:
    middle, large = sizes.middle, sizes.large
    rows = []
    for command, stage, most_megabytes in (
        ("import_colectivo --submit", "imported", 1024),
        ("record_payment", "paid", 1024),
        ("import_appraisals", "appraised", 1024),
        ("settle", "settled", 300),
    ):
        few, many = getattr(middle, stage), getattr(large, stage)
        ratio = many.seconds / few.seconds
        rows.append((
            f"`{command}`", f"{few.seconds:.1f}", f"{many.seconds:.1f}", len(many.results),
            f"{ratio:.1f}×", _verdict("12×", ratio <= 12), f"{many.megabytes:.0f}",
            _verdict(f"{most_megabytes:,}", many.megabytes < most_megabytes),
        ))  # fmt: skip
    seconds = (f"{each.parcels:,} parcels, s" for each in (middle, large))
    return _table(("Command", *seconds, "Runs", "Time", "At most", "Peak MB", "Under"), rows)


def _jobs(sizes: Sizes) -> str:
    """A size lower than the commands: at a million parcels they would add minutes."""
    small, middle = sizes.small.jobs(), sizes.middle.jobs()
    rows = []
    for work, name in _JOBS.items():
        few, many = small[work], middle[work]
        ratio = many.seconds / few.seconds
        rows.append((
            name, f"{few.seconds:.2f}", f"{many.seconds:.2f}", f"{ratio:.1f}×",
            _verdict("12×", ratio <= 12), f"{many.megabytes:.0f}",
        ))  # fmt: skip
    seconds = (f"{each.parcels:,} parcels, s" for each in (sizes.small, sizes.middle))
    return _table(("Job", *seconds, "Time", "At most", "Peak MB"), rows)


def pages(sizes: Sizes) -> str:
    small, large = sizes.small.pages(), sizes.large.pages()
    rows = []
    for name, few in small.items():
        many = large[name]
        ratio, first = many["ms"] / few["ms"], many["first_ms"] / few["first_ms"]
        rows.append((
            name, f"{few['ms']:.0f}", f"{many['ms']:.0f}", f"{ratio:.1f}×",
            f"{few['queries']} and {many['queries']}", f"{first:.1f}×",
            _verdict("3×", max(ratio, first) <= 3 and many["queries"] == few["queries"]),
        ))  # fmt: skip
    times = (f"{each.parcels:,} parcels, ms" for each in (sizes.small, sizes.large))
    return _table(("Page", *times, "Time", "Queries", "First visit", "At most"), rows)


PARTS: dict[str, Callable[[Sizes], str]] = {
    "import": importing, "settle": settling, "workers": workers, "scale": scale, "pages": pages,
}  # fmt: skip


def _against(title: str, name: str, ours: Timed, baselines: dict[str, Timed], parcels: int) -> str:
    rows = [(name, *_figures(ours, parcels), "", "")]
    for label, theirs in baselines.items():
        ratio = theirs.seconds / ours.seconds
        rows.append(
            (label, *_figures(theirs, parcels), f"{ratio:.1f}×", _verdict("4×", ratio >= 4))
        )
    return _table((title, *_AGAINST), rows)


def _figures(timed: Timed, parcels: int) -> tuple[str, str, str]:
    return f"{timed.seconds:.1f}", f"{parcels / timed.seconds:,.0f}", f"{timed.megabytes:.0f}"


def _verdict(aim: str, is_met: bool) -> str:
    return f"{aim}: {'met' if is_met else '**missed**'}"


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, rule, *rows))
