"""The members' list, typed or uploaded."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from common.errors import Problem, Refusal, refuse_any
from common.fields import number_fault
from common.formats import format_number
from common.money import Currency
from common.sheets import Column, Kind, read_sheet
from office.models import User
from office.services import audit
from policies.models import CooperativeCover, CooperativeMember, Insured
from policies.services.cooperatives.drafts import begin_change, money_problems
from tariffs.rules.bounds import MAX_AREA_HA, MAX_KG

# A list is read within the request.
MAX_MEMBERS = 20_000

NIF = Column("nif", "NIF", Kind.NIF, required=True, aliases=["DNI"])
OPTION = Column(
    "option", "Opción", Kind.CODE, aliases=["Option"], max_length=10,
    help=gettext_lazy("The option of the member's own grape policy. Empty if they have none."),
)  # fmt: skip
COLUMNS = (
    NIF,
    Column(
        "name", "Nombre", required=True, aliases=["Name", "Socio"], max_length=150, is_name=True,
        nicknames=["Apellidos, Nombre", "Apellidos y nombre", "Nombre y apellidos", "Razón social"],
    ),
    OPTION,
    Column(
        "area_ha", "Superficie (ha)", Kind.NUMBER, required=True, aliases=["Area (ha)"],
        shown_places=4,
    ),
    Column(
        "declared_kg", "Producción (kg)", Kind.NUMBER, required=True,
        aliases=["Producción declarada (kg)", "Declared production (kg)"], large_figures=True,
        shown_places=2,
    ),
    Column("capital", "Capital", Kind.NUMBER, aliases=["Capital asegurado", "Insured capital"]),
    Column("premium", "Prima", Kind.NUMBER, aliases=["Prima comercial", "Premium"]),
)  # fmt: skip


def columns_in(currency: Currency) -> list[Column]:
    """The list's columns, with its amounts in that currency."""
    return [
        replace(column, unit=currency.symbol, large_figures=True, shown_places=currency.places)
        if column.key in ("capital", "premium")
        else column
        for column in COLUMNS
    ]


class ListedMember(NamedTuple):
    """One line of the members' list as it is entered, with money as `Decimal`."""

    nif: str
    name: str
    option: str
    area_ha: Decimal
    declared_kg: Decimal
    capital: Decimal
    premium: Decimal

    @classmethod
    def of(cls, given: Any) -> "ListedMember":
        """From a form's data or a sheet's row, where blanks may be None."""
        listed = cls._make(given[name] for name in cls._fields)
        return listed._replace(
            option=(listed.option or "").strip().upper(),
            capital=listed.capital or Decimal(0),
            premium=listed.premium or Decimal(0),
        )


def listed(member: CooperativeMember, currency: Currency) -> ListedMember:
    """A stored member as a `ListedMember`."""
    money = map(currency.from_units, (member.capital, member.premium))
    return ListedMember(
        member.nif, member.name, member.option, member.area_ha, member.declared_kg, *money
    )


@transaction.atomic
def save_member(
    *,
    cover: CooperativeCover,
    given: ListedMember,
    member: CooperativeMember | None = None,
    by: User | None,
) -> None:
    """Add a member to the list, or replace `member`."""
    cover = begin_change(cover)
    currency = cover.application.currency
    refuse_any(list(_problems(given, currency)))
    if member and not cover.members.filter(pk=member.pk).exists():
        raise Refusal(_("That member is no longer on the list."))
    others = cover.members.exclude(pk=member.pk) if member else cover.members.all()
    if others.filter(nif=given.nif, option=given.option).exists():
        raise Refusal(_("This member is already listed with that option."), "nif")
    stored = _stored(cover, given, currency)
    stored.pk = member.pk if member else None
    stored.save()
    audit.record(by, gettext_noop("Member %(name)s listed"), cover.application, name=given.name)


@transaction.atomic
def remove_member(*, member: CooperativeMember, by: User | None) -> None:
    cover = begin_change(member.cover)
    cover.members.filter(pk=member.pk).delete()
    action = gettext_noop("Member %(name)s taken off the list")
    audit.record(by, action, cover.application, name=member.name)


def import_members(*, cover: CooperativeCover, source: Any, by: User | None) -> int:
    """Replace the whole list from a sheet, unless any row is refused. Counts the members."""
    currency = cover.application.currency
    rows, problems = read_rows(
        source, columns_in(currency), expects=("option", "capital", "premium")
    )
    members: dict[tuple[str, str], ListedMember] = {}
    for row in rows:
        given = ListedMember.of(row._asdict())
        found = list(_problems(given, currency))
        if (given.nif, given.option) in members:
            found.append(Problem(_("This member is already listed with that option."), "nif"))
        members[given.nif, given.option] = given
        problems += in_sheet(found, row.row, COLUMNS)
    refuse_any(sorted(problems, key=lambda problem: problem.row or 0))
    with transaction.atomic():
        cover = begin_change(cover)
        cover.members.all().delete()
        CooperativeMember.objects.bulk_create(
            (_stored(cover, given, currency) for given in members.values()), batch_size=1000
        )
        action = gettext_noop("Members' list replaced from a sheet. Members: %(count)s")
        audit.record(by, action, cover.application, count=len(members))
    return len(members)


def read_rows(
    source: Any, columns: Sequence[Column], *, expects: Sequence[str]
) -> tuple[list[Any], list[Problem]]:
    """The sound rows of a sheet of members, and the problems of the others.

    The columns in `expects` may have blanks, but a sheet without one would read as all blank.
    """
    sheet = read_sheet(source, columns)
    refuse_any(
        [
            Problem(_("The sheet has no “%(header)s” column.") % {"header": column.header})
            for column in columns
            if column.key in expects and not sheet.has(column.key)
        ]
    )
    rows = list(islice(sheet, MAX_MEMBERS + 1))
    if len(rows) > MAX_MEMBERS:
        text = _("A list holds at most %(limit)s members.")
        raise Refusal(text % {"limit": format_number(MAX_MEMBERS)})
    if not rows and not sheet.problems:
        raise Refusal(_("The sheet lists no members."))
    return rows, list(sheet.problems)


def in_sheet(problems: Sequence[Problem], row: int, columns: Sequence[Column]) -> list[Problem]:
    """Place these problems at a sheet's row, under its columns' headers."""
    headers = {column.key: str(column.header) for column in columns}
    return [Problem(each.message, headers.get(each.field or ""), row) for each in problems]


def _problems(given: ListedMember, currency: Currency) -> Iterator[Problem]:
    if fault := number_fault(given.area_ha, 4, Decimal("0.0001"), MAX_AREA_HA):
        yield Problem(fault, "area_ha")
    if fault := number_fault(given.declared_kg, 2, 1, MAX_KG):
        yield Problem(fault, "declared_kg")
    money = {"capital": given.capital, "premium": given.premium}
    yield from money_problems(money, currency)
    if not given.option:
        if any(money.values()):
            yield Problem(_("A member with a capital or a premium needs an option."), "option")
    elif absent := [name for name, amount in money.items() if not amount]:
        text = _("An insured member needs the capital and the premium of their policy.")
        yield from (Problem(text, name) for name in absent)
    elif given.premium > given.capital:
        yield Problem(_("The premium cannot exceed the capital."), "premium")


def _stored(cover: CooperativeCover, given: ListedMember, currency: Currency) -> CooperativeMember:
    money = {name: currency.to_units(getattr(given, name)) for name in ("capital", "premium")}
    search_text = Insured.searchable(given.nif, given.name)
    return CooperativeMember(cover=cover, search_text=search_text, **given._asdict() | money)
