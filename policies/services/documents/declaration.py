"""The declaration that the insured signs."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from reportlab.lib.units import mm
from reportlab.platypus import CondPageBreak

from common import pdf
from common.formats import format_number, format_units
from policies.models import Application, CooperativeCover
from policies.models.cooperatives import COSTS
from policies.services.documents import parts
from policies.services.documents.cover_wording import what_is_covered
from policies.services.documents.receipts import breakdown, is_provisional
from tariffs import wording


def declaration(application: Application) -> pdf.Document:
    return parts.document(_("Declaration of insurance"), application, _blocks(application))


def _blocks(application: Application) -> Iterator[pdf.Block]:
    insured, cover = application.insured, parts.cooperative_cover(application)
    own = [(_("telephone"), insured.phone), (_("signed on"), application.signed_on)]
    if not cover:
        own.append((_("holds the land as"), application.get_tenure_display()))
    yield parts.facts([*parts.parties(application), *own, *parts.modality(application)])
    yield pdf.paragraph(what_is_covered(application.version.terms))
    yield from _cooperative(cover) if cover else parts.parcels(application, with_cover=False)
    if is_provisional(application):
        yield pdf.notice(_("The definitive declaration will fix the capital and the premium."))
    else:
        yield breakdown(application)
    yield from parts.payees(application)
    # Nobody should sign a page that holds only the boxes.
    yield CondPageBreak(60 * mm)
    yield pdf.heading(_("The insured's statement"))
    statement = (
        _("The cooperative declares that these figures are true, and answers as shown above.")
        if cover
        else _(
            "The insured states that the crop is undamaged, that no loss is imminent, and that no "
            "parcel is of a kind that cannot be insured."
        )
    )
    accepts = _(
        "The insured accepts the general and special conditions of this line. Signing gives no "
        "cover by itself: the premium must be paid, or its deferral agreed, and the waiting "
        "period must pass."
    )
    yield pdf.paragraph(f"{statement} {accepts}")
    signers = [_("The insured"), *([_("The tomador")] if application.colectivo_id else [])]
    yield pdf.signatures(_("Place and date"), *signers)


def _cooperative(cover: CooperativeCover) -> Iterator[pdf.Block]:
    asked = ("registered", "members_deliver_all", "loss_occurred", "costs_are_grape_only")
    answers = [
        (getattr(cover._meta.get_field(name), "verbose_name", name), getattr(cover, name))
        for name in (*asked, "production_kg", "definitive_on")
    ]
    share = wording.field_label("grape_pct"), f"{format_number(cover.grape_pct, 2)} %"
    yield pdf.heading(wording.field_label("cooperative"))
    yield parts.facts([*answers, share])
    currency = cover.application.currency
    costs = [(wording.field_label(c), format_units(getattr(cover, c), currency)) for c in COSTS]
    yield pdf.table([_("Declared fixed costs"), _("Amount")], costs, right=[1])
