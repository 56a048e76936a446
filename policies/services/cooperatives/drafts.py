"""Opening a cooperative's cover, and changing its figures until the definitive declaration."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Problem, Refusal, refuse_any
from common.fields import number_fault
from common.formats import format_units
from common.money import Currency
from office.models import User
from office.services import audit, deadlines
from policies.models import Application, CooperativeCover, Tomador
from policies.models.cooperatives import COSTS, FIGURES, GRAPE_YEARS, STATEMENTS, TOTAL_YEARS
from policies.models.declarations import AMOUNTS, LIVE
from policies.services.declarations.entries import version_in_use
from policies.services.declarations.pricing import raise_revision
from policies.services.ledger import require_open_campaign
from policies.services.locks import lock_tomador, require_revision
from policies.services.parties.insured import Details, find_members, save_members
from tariffs.models import Line
from tariffs.rules.bounds import MAX_AMOUNT, MAX_KG


def locked(cover: CooperativeCover) -> CooperativeCover:
    """Lock the tomador and reload the cover, refusing one that no longer exists."""
    lock_tomador(cover.application.tomador_id)
    related = ("application__line__current", "application__version", "balance")
    found = CooperativeCover.objects.select_related(*related).filter(pk=cover.pk).first()
    if found is None:
        raise Refusal(_("This is no longer a draft: it was sent or discarded."))
    return found


def begin_change(cover: CooperativeCover, revision: int | None = None) -> CooperativeCover:
    """Lock a cover whose figures or members are about to change, and make open forms stale."""
    cover = locked(cover)
    application = cover.application
    if not cover.is_editable:
        raise Refusal(_("The declaration is definitive or has lapsed, and can no longer change."))
    require_revision(application.revision, revision)
    same = Application.objects.filter(pk=application.pk)
    if application.state == Application.State.DRAFT:
        # A withdrawn remesa leaves a signed draft, which must pass the conditions again.
        raise_revision(same, signed_on=None, **dict.fromkeys(AMOUNTS, 0))
    else:
        raise_revision(same)
    return cover


@transaction.atomic
def open_cover(*, line: Line, tomador: Tomador, by: User | None, **figures: Any) -> Application:
    """Save a draft, eligible or not. `figures` are the cover's `FIGURES`, money as `Decimal`."""
    require_open_campaign(line.pk)
    version = version_in_use(line)
    if not version.terms.method.rules.declares_cooperative:
        raise Refusal(_("This line does not insure a cooperative's fixed costs."))
    if tomador.kind != Tomador.Kind.COOPERATIVE:
        raise Refusal(_("Only a cooperative can take this cover."), "tomador")
    lock_tomador(tomador.pk)
    if other := Application.objects.filter(line=line, nif=tomador.nif, state__in=LIVE).first():
        text = _("The cooperative already has %(application)s in this line.")
        raise Refusal(text % {"application": other.reference})
    cover = CooperativeCover(entered_by=by)
    _fill(cover, figures, line.currency)
    itself = Details._make(getattr(tomador, name) for name in Details._fields)
    members = find_members(tomador.pk, [tomador.nif])
    save_members(tomador.pk, [itself], members, by=by)
    cover.application = Application.objects.create(
        line=line, version=version, tomador=tomador,
        insured_id=members[tomador.nif].id, nif=tomador.nif, entered_by=by,
    )  # fmt: skip
    cover.save()
    deadlines.refresh(Application, [cover.application_id])
    audit.record(by, gettext_noop("Cooperative's figures entered"), cover.application)
    return cover.application


@transaction.atomic
def change_figures(
    *, cover: CooperativeCover, revision: int | None = None, by: User | None, **figures: Any
) -> None:
    """Change a cover's figures, until its definitive declaration.

    The statements stay as they were signed: a later loss does not bar the cooperative.
    """
    cover = begin_change(cover, revision)
    if cover.application.state != Application.State.DRAFT:
        figures = {name: value for name, value in figures.items() if name not in STATEMENTS}
    before = _shown(cover)
    _fill(cover, figures, cover.application.currency)
    cover.save()
    changes = audit.changes(CooperativeCover, before, _shown(cover))
    audit.record(
        by, gettext_noop("Cooperative's figures changed"), cover.application, changes=changes
    )


def _shown(cover: CooperativeCover) -> dict[str, object]:
    costs = {name: format_units(getattr(cover, name), cover.application.currency) for name in COSTS}
    return {name: getattr(cover, name) for name in FIGURES} | costs


def money_problems(amounts: Mapping[str, Decimal], currency: Currency) -> Iterator[Problem]:
    """The problems of amounts that are negative, too large or finer than the currency."""
    for name, amount in amounts.items():
        if fault := number_fault(amount, currency.places, 0, MAX_AMOUNT):
            yield Problem(fault, name)


def _fill(cover: CooperativeCover, figures: Mapping[str, Any], currency: Currency) -> None:
    if unknown := figures.keys() - set(FIGURES):
        raise TypeError(f"Not figures of a cover: {sorted(unknown)}")
    costs = {name: Decimal(figures[name] or 0) for name in COSTS if name in figures}
    refuse_any(list(money_problems(costs, currency)))
    for name, value in figures.items():
        setattr(cover, name, currency.to_units(costs[name]) if name in costs else value)
    refuse_any(list(_weight_problems(cover)))


def _weight_problems(cover: CooperativeCover) -> Iterator[Problem]:
    for name in ("production_kg", *GRAPE_YEARS, *TOTAL_YEARS):
        least = 1 if name == "production_kg" else 0
        if fault := number_fault(getattr(cover, name), 2, least, MAX_KG):
            yield Problem(fault, name)
    for grapes, whole in zip(GRAPE_YEARS, TOTAL_YEARS, strict=True):
        if getattr(cover, grapes) > getattr(cover, whole):
            yield Problem(_("All produce includes the grapes, so it cannot be less."), whole)
    if not any(getattr(cover, name) for name in GRAPE_YEARS):
        yield Problem(_("Give the grapes of at least one of the three years."), GRAPE_YEARS[0])
