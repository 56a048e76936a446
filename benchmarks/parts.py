"""The comparisons. Each gives a Markdown table."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from benchmarks.offices import Office, Timed
from benchmarks.stages import Stages

_FIGURES = ("Seconds", "Parcels a second", "Peak MB")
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
    ours = own.imported
    rows = [("`import_colectivo --submit`", *_figures(ours, own.parcels), "")]
    rows += [
        (name, *_figures(theirs, own.parcels), f"{theirs.seconds / ours.seconds:.1f}×")
        for name, theirs in baselines.items()
    ]
    title = f"Import and submit {own.parcels:,} parcels"
    return _table((title, *_FIGURES, "Tempero's speed"), rows)


def settling(sizes: Sizes) -> str:
    own = sizes.middle
    loop = own.settled_by_loop()
    timings = {
        "`settle`": own.settled,
        "`settle --processes 1`": own.settled_in_one_process(),
        "ORM loop with `prefetch_related`": loop,
    }
    rows = [
        (name, *_figures(timed, own.parcels), f"{loop.seconds / timed.seconds:.1f}×")
        for name, timed in timings.items()
    ]
    return _table((f"Settle {own.parcels:,} appraised parcels", *_FIGURES, "Speed"), rows)


def workers(sizes: Sizes) -> str:
    own = sizes.middle
    one, two = own.settled_by_workers(1), own.settled_by_workers(2)
    rows = [
        (name, *_figures(timed, own.parcels), f"{one.seconds / timed.seconds:.2f}×")
        for name, timed in (("One worker", one), ("Two workers", two))
    ]
    return _table((f"Settle {own.parcels:,} parcels on Redis", *_FIGURES, "Speed"), rows)


def scale(sizes: Sizes) -> str:
    return f"{_commands(sizes)}\n\n{_jobs(sizes)}"


def _commands(sizes: Sizes) -> str:
    middle, large = sizes.middle, sizes.large
    rows = []
    for command, stage in (
        ("import_colectivo --submit", "imported"),
        ("record_payment", "paid"),
        ("import_appraisals", "appraised"),
        ("settle", "settled"),
    ):
        few, many = getattr(middle, stage), getattr(large, stage)
        ratio = many.seconds / few.seconds
        rows.append((
            f"`{command}`", f"{few.seconds:.1f}", f"{many.seconds:.1f}", len(many.results),
            f"{ratio:.1f}×", f"{many.megabytes:.0f}",
        ))  # fmt: skip
    seconds = (f"{each.parcels:,} parcels, s" for each in (middle, large))
    return _table(("Command", *seconds, "Runs", "Time", "Peak MB"), rows)


def _jobs(sizes: Sizes) -> str:
    """A size lower than the commands: at a million parcels they would add minutes."""
    small, middle = sizes.small.jobs(), sizes.middle.jobs()
    rows = []
    for work, name in _JOBS.items():
        few, many = small[work], middle[work]
        ratio = many.seconds / few.seconds
        rows.append((
            name, f"{few.seconds:.2f}", f"{many.seconds:.2f}", f"{ratio:.1f}×",
            f"{many.megabytes:.0f}",
        ))  # fmt: skip
    seconds = (f"{each.parcels:,} parcels, s" for each in (sizes.small, sizes.middle))
    return _table(("Job", *seconds, "Time", "Peak MB"), rows)


def pages(sizes: Sizes) -> str:
    small, large = sizes.small.pages(), sizes.large.pages()
    rows = []
    for name, few in small.items():
        many = large[name]
        ratio, first = many["ms"] / few["ms"], many["first_ms"] / few["first_ms"]
        rows.append((
            name, f"{few['ms']:.0f}", f"{many['ms']:.0f}", f"{ratio:.1f}×",
            f"{few['queries']} and {many['queries']}", f"{first:.1f}×",
        ))  # fmt: skip
    times = (f"{each.parcels:,} parcels, ms" for each in (sizes.small, sizes.large))
    return _table(("Page", *times, "Time", "Queries", "First visit"), rows)


PARTS: dict[str, Callable[[Sizes], str]] = {
    "import": importing, "settle": settling, "workers": workers, "scale": scale, "pages": pages,
}  # fmt: skip


def _figures(timed: Timed, parcels: int) -> tuple[str, str, str]:
    return f"{timed.seconds:.1f}", f"{parcels / timed.seconds:,.0f}", f"{timed.megabytes:.0f}"


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, rule, *rows))
