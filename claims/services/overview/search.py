"""Finding a record from whatever was typed: a reference, a NIF or a name."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from stdnum.es import dni

from claims.models import Claim, Notice, Settlement
from common.identifiers import clean_nif
from common.text import fold
from office.models import Role, User
from policies.models import Application, Colectivo, Insured, Remesa, Tomador

MOST_OF_A_KIND = 20
_MOST_WORDS = 8
_SEPARATORS = re.compile(r"[\s.\-‐‑–]")
_REFERENCE = re.compile(r"([PCES]?)([0-9]{1,12})(?:/([0-9]{1,3}))?")
_LETTERS: dict[str, Any] = {"P": Application, "E": Claim, "S": Notice, "C": Colectivo}
# The way from each kind of record to the application that it is described by.
_APPLICATION = {
    Application: "", Claim: "application__", Notice: "claim__application__",
    Settlement: "claim__application__",
}  # fmt: skip


class Hit(NamedTuple):
    """One record that a search found, with the text to list it by."""

    record: Any
    title: str
    details: list[object]


class HitGroup(NamedTuple):
    """One kind of record. `more` says that the list was cut short."""

    kind: str
    hits: list[Hit]
    more: bool


class Results(NamedTuple):
    """The hits of a search, by kind. `exact` says that a reference or a NIF matched."""

    groups: list[HitGroup]
    exact: bool

    @property
    def only_hit(self) -> Any:
        """The record that a reference or a NIF names, if it names just one."""
        hits = [hit for group in self.groups for hit in group.hits]
        return hits[0].record if self.exact and len(hits) == 1 else None


def search(query: str, user: User) -> Results:
    """Find the records that match the query, among those that the user may see.

    References and NIFs are looked up by index. Names are searched only if those find nothing.
    """
    exact = _read([*_by_reference(query, user), *_by_nif(query, user)])
    return Results(exact, True) if exact else Results(_read(list(_by_name(query, user))), False)


def _by_reference(query: str, user: User) -> Iterator[QuerySet[Any]]:
    typed = _SEPARATORS.sub("", query).upper()
    if typed.startswith("RF"):
        yield Remesa.objects.visible_to(user).filter(reference=typed)
    if not (match := _REFERENCE.fullmatch(typed)):
        return
    letter, pk, number = match[1], int(match[2]), match[3]
    if number:
        if letter in ("E", ""):
            yield Settlement.objects.visible_to(user).filter(claim=pk, number=int(number))
    elif letter == "P" and user.role == Role.ADJUSTER:
        yield Claim.objects.visible_to(user).filter(application=pk)
    else:
        for each in letter or _LETTERS:
            yield _LETTERS[each].objects.visible_to(user).filter(pk=pk)


def _by_nif(query: str, user: User) -> Iterator[QuerySet[Any]]:
    digits = _SEPARATORS.sub("", query)
    lacks_letter = re.fullmatch("[0-9]{7,8}", digits)
    try:
        nif = clean_nif(digits + dni.calc_check_digit(digits) if lacks_letter else query)
    except ValueError:
        return
    yield from _parties(user, [("nif", nif)])


def _by_name(query: str, user: User) -> Iterator[QuerySet[Any]]:
    """Every word must be in the name or the NIF, in any order."""
    words = re.findall(r"\w+", fold(query))[:_MOST_WORDS]
    if sum(map(len, words)) > 1:
        yield from _parties(user, [("search_text__contains", word) for word in words])


def _parties(user: User, conditions: list[tuple[str, str]]) -> Iterator[QuerySet[Any]]:
    """An adjuster has no page for an insured, so gets their claims."""
    if user.role == Role.ADJUSTER:
        of_insured = [(f"application__insured__{name}", value) for name, value in conditions]
        yield Claim.objects.visible_to(user).filter(Q(*of_insured))
        return
    # An individual policyholder is found as an insured.
    bodies = Tomador.objects.visible_to(user).exclude(kind=Tomador.Kind.INDIVIDUAL)
    yield bodies.filter(Q(*conditions))
    yield Insured.objects.visible_to(user).filter(Q(*conditions))


def _read(lookups: list[QuerySet[Any]]) -> list[HitGroup]:
    """Neither counted nor sorted in the database, which would read every match of a common name."""
    groups = []
    for rows in lookups:
        if records := list(_with_related(rows).order_by()[: MOST_OF_A_KIND + 1]):
            hits = sorted(map(_hit, records[:MOST_OF_A_KIND]), key=lambda hit: fold(hit.title))
            kind = str(rows.model._meta.verbose_name_plural)
            groups.append(HitGroup(kind, hits, len(records) > MOST_OF_A_KIND))
    return groups


def _with_related(rows: QuerySet[Any]) -> QuerySet[Any]:
    if (way := _APPLICATION.get(rows.model)) is not None:
        return rows.select_related(f"{way}insured", f"{way}line")
    return rows if rows.model is Tomador else rows.prefetch_related("tomador")


def _hit(record: Any) -> Hit:
    match record:
        case Tomador():
            return Hit(record, record.name, [record.nif])
        case Insured():
            return Hit(record, record.name, [record.nif, record.tomador])
        case Remesa() | Colectivo():
            return Hit(record, record.reference, [record.tomador, record.line])
        case Application():
            return Hit(record, record.reference, [record.insured, record.nif, record.line])
    application = getattr(record, "claim", record).application
    return Hit(record, str(record), [application.insured, application.nif, application.line])
