"""A sheet of members or of their harvests, between its upload and its confirmation."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.core.files import File
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from common.errors import Refusal
from common.formats import format_value
from common.sheets import Column, Sheet, read_sheet
from common.sheets.understood import Understood
from office.models import User
from policies.models import Application, CooperativeCover, Upload
from policies.services.cooperatives import members

MOST_CHANGES_LISTED = 500
_CHANGES = ("removed", "changed", "added")


class Listed(NamedTuple):
    """A member with what a sheet can set, by column key."""

    nif: str
    name: str
    values: Mapping[str, Any]


@dataclass(frozen=True)
class MemberSheet:
    """A sheet about the members of one `application`.

    `load(sheet, reason)` imports it, `stored()` is what it can change, and `totals` are the
    label and unit of each column that adds up.
    """

    code: str
    application: Application
    columns: Sequence[Column]
    load: Callable[[Sheet, str], object]
    stored: Callable[[], Mapping[Hashable, Listed]]
    totals: Mapping[str, tuple[object, str]]

    def hold(self, file: File, by: User) -> Upload:
        """Keep the file for its uploader, for as long as any uploaded sheet."""
        return Upload.objects.create(
            kind=self.code, line=self.application.line, tomador=self.application.tomador,
            file=file, file_name=(file.name or "")[-150:], state=Upload.State.READY,
            summary={"application": self.application.pk}, entered_by=by,
        )  # fmt: skip

    def held(self, by: User) -> QuerySet[Upload]:
        own = Upload.objects.filter(kind=self.code, entered_by=by)
        return own.filter(summary__application=self.application.pk)

    def open(self, upload: Upload) -> Sheet:
        try:
            with upload.file.open("rb") as file:
                return read_sheet(file, self.columns)
        except FileNotFoundError:
            raise Refusal(_("The file is no longer kept. Upload it again.")) from None

    def take_in(self, sheet: Sheet, reason: str) -> dict[str, Any]:
        """Import it, and tell what was understood and whom it added, changed and removed."""
        before = self.stored()
        self.load(sheet, reason)
        changes = self._changes(before, after := self.stored())
        counts = Counter(each["change"] for each in changes)
        return {
            "understood": self._understood(sheet),
            "changes": changes,
            "counts": {change: counts[change] for change in _CHANGES},
            "same": len(after) - counts["changed"] - counts["added"],
        }

    def _understood(self, sheet: Sheet) -> dict[str, Any]:
        understood = Understood(sheet)
        rows = list(understood.watch(sheet))
        for row in understood.first_rows:
            understood.word(row.row, {"option": (row.option or "").upper()})
        for key, (label, unit) in self.totals.items():
            understood.total(key, label, sum(getattr(row, key) or 0 for row in rows), unit)
        return understood.with_warnings()

    def _changes(
        self, before: Mapping[Hashable, Listed], after: Mapping[Hashable, Listed]
    ) -> list[dict[str, str]]:
        headers, changes = {column.key: column.header for column in self.columns}, []
        for key, member in {**before, **after}.items():
            old, new = before.get(key), after.get(key)
            if old == new:
                continue
            if old and new:
                texts = {
                    name: f"{format_value(old.values[name]) or '—'} → {format_value(value) or '—'}"
                    for name, value in new.values.items()
                    if value != old.values[name]
                }
            else:
                texts = {n: format_value(v) for n, v in member.values.items() if n != "name"}
            change = "changed" if old and new else "added" if new else "removed"
            text = " · ".join(f"{headers[name]}: {each}" for name, each in texts.items() if each)
            changes.append({"change": change, "nif": member.nif, "name": member.name, "text": text})
        return sorted(changes, key=lambda each: (_CHANGES.index(each["change"]), each["nif"]))


def members_sheet(cover: CooperativeCover, by: User) -> MemberSheet:
    """The sheet that replaces the members' list."""
    currency = cover.application.currency

    def stored() -> dict[Hashable, Listed]:
        found: dict[Hashable, Listed] = {}
        for member in cover.members.all():
            values = members.listed(member, currency)._asdict()
            found[member.nif, member.option] = Listed(values.pop("nif"), member.name, values)
        return found

    return MemberSheet(
        "cooperative_members",
        cover.application,
        members.columns_in(currency),
        lambda sheet, _reason: members.import_members(cover=cover, source=sheet, by=by),
        stored,
        {
            "area_ha": (_("Total area"), "ha"),
            "declared_kg": (_("Declared production"), "kg"),
            "capital": (_("Insured capital"), currency.symbol),
            "premium": (_("Premium"), currency.symbol),
        },
    )
