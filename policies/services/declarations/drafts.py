"""Work on many of a colectivo's drafts at once."""

from collections.abc import Collection, Iterator
from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.chunks import chunks
from common.errors import Problem, Refusal, refuse_any
from common.formats import format_date
from common.money import convert
from office.models import User
from office.services import audit
from policies.models import Application, Colectivo
from policies.services.declarations import Entry, declare, version_in_use
from policies.services.declarations.entries import future_signing
from policies.services.declarations.facts import Facts, load_facts
from policies.services.declarations.pricing import raise_revision
from policies.services.declarations.sheet_history import remember_declared
from policies.services.declarations.statement import GIVEN, Via, statement_problems
from policies.services.locks import lock_tomador
from policies.services.parties.insured import Details
from tariffs import rules, wording

_NAMED_AT_MOST = 30


def drafts_of(colectivo: Colectivo, ids: Collection[int] | None) -> QuerySet[Application]:
    """The colectivo's drafts with these keys, or with None all of them."""
    drafts = colectivo.applications.filter(state=Application.State.DRAFT).order_by("pk")
    return drafts if ids is None else drafts.filter(pk__in=ids)


def with_facts(applications: QuerySet[Application]) -> Iterator[tuple[int, Details, str, Facts]]:
    """Each application's key, insured, tenure and facts, read a chunk at a time."""
    for chunk in chunks(applications.values_list("pk", "nif", "insured__name", "tenure")):
        facts = load_facts([row[0] for row in chunk])
        for pk, nif, name, tenure in chunk:
            yield pk, Details(nif, name), tenure, facts[pk]


def at_terms(facts: Facts, terms: rules.Terms) -> rules.Declaration:
    """The same declaration with the prices that these terms fix, and the rest in their currency."""
    fixed = {crop.code for crop in terms.crops if crop.price}
    source = facts.book.terms.currency
    parcels = tuple(
        parcel._replace(
            price=None if parcel.crop in fixed else convert(priced.price, source, terms.currency)
        )
        for parcel, priced in zip(facts.declaration.parcels, facts.priced, strict=True)
    )
    return facts.declaration._replace(parcels=parcels)


@transaction.atomic
def sign_drafts(
    *,
    colectivo: Colectivo,
    ids: Collection[int] | None,
    signed_on: date,
    today: date,
    by: User | None,
    attested: bool = True,
) -> int:
    """Date the unsigned ones, all or none, and count them. A date already there is kept."""
    refuse_any(future_signing(signed_on, today) + statement_problems(attested))
    lock_tomador(colectivo.tomador_id)
    unsigned = drafts_of(colectivo, ids).filter(signed_on=None)
    problems: list[Problem] = []
    logged = []
    for pk, insured, _tenure, facts in with_facts(unsigned):
        try:
            rules.price(facts.book, facts.declaration._replace(signed_on=signed_on))
        except rules.Refused as refused:
            problems += [_named(insured, each) for each in wording.problems(refused.faults)]
        summary = f"{Application.reference_of(pk)} {insured.nif}"
        logged.append((pk, summary, {"day": format_date(signed_on)}))
    refuse_any(_shortened(problems))
    if not logged:
        raise Refusal(_("None of these is an unsigned draft."))
    action = audit.joined(gettext_noop("Declaration signed on %(day)s"), GIVEN[Via.SIGNING])
    audit.record_many(by, action, Application, logged)
    remember_declared([pk for pk, _summary, _day in logged])
    return raise_revision(unsigned, signed_on=signed_on, attested=True, attested_via=Via.SIGNING)


@transaction.atomic
def requote_on_current(
    *, colectivo: Colectivo, ids: Collection[int] | None, today: date, by: User | None
) -> int:
    """Price the drafts of earlier versions on the one in use, all or none, and count them."""
    lock_tomador(colectivo.tomador_id)
    version = version_in_use(colectivo.line)
    entries = {}
    for pk, insured, _tenure, facts in with_facts(
        drafts_of(colectivo, ids).exclude(version=version)
    ):
        declaration = at_terms(facts, version.terms)
        # The key stands in for a sheet's row, so that a problem can be traced to its member.
        entries[pk] = Entry(insured, declaration, rows=[pk] * len(declaration.parcels), draft_id=pk)
    if not entries:
        raise Refusal(_("None of these is a draft priced on an earlier version."))
    try:
        declare(
            line=colectivo.line,
            tomador=colectivo.tomador,
            entries=list(entries.values()),
            today=today,
            by=by,
            updates_drafts=False,
        )
    except Refusal as refusal:
        problems = [
            _named(entries[each.row].insured, each) if each.row else each
            for each in refusal.problems
        ]
        raise Refusal.of(_shortened(problems)) from None
    return len(entries)


def _named(insured: Details, problem: Problem) -> Problem:
    return Problem(f"{insured.name} ({insured.nif}): {problem.message}")


def _shortened(problems: list[Problem]) -> list[Problem]:
    if rest := len(problems[_NAMED_AT_MOST:]):
        more = Problem(_("Further problems: %(count)s.") % {"count": rest})
        return [*problems[:_NAMED_AT_MOST], more]
    return problems
