"""One campaign taken through its stages. Asking for a stage first runs those before it."""

import sys
from collections.abc import Callable
from decimal import Decimal
from functools import cached_property, partial

from benchmarks.offices import Failed, Office, Timed
from benchmarks.sheets import LINE, PAID_ON, SETTLED_ON, TOMADOR, write_campaign
from benchmarks.workers import peak_megabytes, workers_for

AFTER_SETTLING = ["prepare", "approve", "dashboard", "check", "close"]


def same(what: str, **totals: object) -> None:
    if len(set(totals.values())) != 1:
        raise Failed(f"{what} differ: {totals}")


class Stages:
    """With `keeps_unsettled`, settling works on a copy, so that it can be done several times."""

    def __init__(self, empty: Office, parcels: int, *, keeps_unsettled: bool = False) -> None:
        self.parcels = parcels
        self._empty = empty
        self._keeps_unsettled = keeps_unsettled
        self._campaign = write_campaign(empty.server.folder, parcels)
        self._office = empty.copy()

    def _stage(self, name: str, office: Office, run: Callable[[], Timed]) -> Timed:
        office.rest()
        timed = run()
        print(f"{name}, {self.parcels:,} parcels: {timed.seconds:.1f} s", file=sys.stderr)
        return timed

    def _in_turn(self, name: str, commands: list[tuple[object, ...]]) -> Timed:
        runs = (self._office.tempero(*command) for command in commands)
        return self._stage(name, self._office, lambda: Timed.together(runs))

    @cached_property
    def imported(self) -> Timed:
        options = ("--line", LINE, "--tomador", TOMADOR, "--submit")
        commands = [("import_colectivo", path, *options) for path in self._campaign.colectivo]
        timed = self._in_turn("import", commands)
        sent = sum(result["sent"] for result in timed.results)
        same("Applications", sent=sent, written=self._campaign.applications)
        return timed

    @cached_property
    def paid(self) -> Timed:
        remesas = [result["remesa"] for result in self.imported.results]
        timed = self._in_turn("pay", [("record_payment", r, "--on", PAID_ON) for r in remesas])
        in_force = sum(result["in_force"] for result in timed.results)
        same("Applications", in_force=in_force, written=self._campaign.applications)
        return timed

    @cached_property
    def appraised(self) -> Timed:
        assert self.paid
        commands = [("import_appraisals", p, "--line", LINE) for p in self._campaign.appraisals]
        timed = self._in_turn("appraise", commands)
        parcels = sum(result["parcels"] for result in timed.results)
        same("Parcels", appraised=parcels, written=self.parcels)
        return timed

    @cached_property
    def _settled_office(self) -> Office:
        assert self.appraised
        return self._office.copy() if self._keeps_unsettled else self._office

    @cached_property
    def settled(self) -> Timed:
        return self._settle("settle", self._settled_office)

    def _settle(self, name: str, office: Office, *options: str) -> Timed:
        timed = self._stage(
            name, office, lambda: office.tempero("settle", LINE, "--on", SETTLED_ON, *options)
        )
        count, total = _settlements(office)
        same("Claims", settled=count, written=self._campaign.applications)
        same("Indemnities", stored=total, printed=Decimal(timed.results[0]["indemnity"]))
        return timed

    def settled_in_one_process(self) -> Timed:
        assert self.settled and self._keeps_unsettled
        office = self._office.copy()
        timed = self._settle("settle, one process", office, "--processes=1")
        self._check_settlements(office)
        return timed

    def settled_by_workers(self, count: int) -> Timed:
        """The memory is that of the largest worker."""
        assert self.settled and self._keeps_unsettled
        office = self._office.copy()
        with workers_for(office, count) as pids:
            timed = self._settle(f"settle, workers: {count}", office)
            timed = timed._replace(megabytes=peak_megabytes(pids))
        self._check_settlements(office)
        return timed

    def settled_by_loop(self) -> Timed:
        assert self.settled and self._keeps_unsettled
        office = self._office.copy()
        timed = self._stage(
            "ORM loop", office, lambda: office.harness("settle_in_a_loop", LINE, SETTLED_ON)
        )
        self._check_settlements(office)
        return timed

    def _check_settlements(self, other: Office) -> None:
        same("Settlements", ours=_settlements(self._settled_office), theirs=_settlements(other))

    def stored_by_library(self, layout: str) -> Timed:
        assert self.imported
        office = self._empty.copy()
        runs = (office.harness("store_rows", p, layout) for p in self._campaign.colectivo)
        timed = self._stage(f"django-import-export, {layout}", office, lambda: Timed.together(runs))
        table = "harness_row" if layout == "flat" else "policies_parcel"
        sums = "SELECT count(*), sum(area_ha), sum(area_ha * yield_kg_ha * price) FROM "
        ours = self._office.ask(sums + "policies_parcel")
        same("Parcels", ours=ours, theirs=office.ask(sums + table))
        return timed

    def jobs(self) -> dict[str, Timed]:
        """What comes before and after settling, on copies. The memory is that of all in turn."""
        assert self.settled and self._keeps_unsettled
        _count, total = _settlements(self._settled_office)
        found = {}
        for source, works in ((self._office, ["preview"]), (self._settled_office, AFTER_SETTLING)):
            office = source.copy()
            timed = self._stage("jobs", office, partial(office.harness, "time_work", *works))
            for name, result in timed.results[0].items():
                same(f"Indemnities of {name}", settled=total, found=result["indemnities"])
                found[name] = timed._replace(seconds=result["seconds"])
        return found

    def pages(self) -> dict[str, dict[str, float]]:
        assert self.settled
        office = self._settled_office
        return self._stage("pages", office, lambda: office.harness("time_pages")).results[0]


def _settlements(office: Office) -> tuple[int, Decimal]:
    return office.ask("SELECT count(*), sum(indemnity) FROM claims_settlement")
