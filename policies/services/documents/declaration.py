"""The declaration that the insured signs."""

from collections.abc import Iterable, Iterator
from copy import copy

from django.utils.translation import gettext as _
from reportlab.lib.units import mm
from reportlab.platypus import CondPageBreak

from common import pdf
from common.chunks import chunks
from common.formats import format_date, format_units
from policies.methods import policy_method
from policies.models import Application
from policies.services.documents import parts
from policies.services.documents.cover_wording import how_cover_starts
from policies.services.documents.receipts import breakdown, is_provisional
from policies.services.documents.sent_amounts import Amounts, signed_amounts
from policies.services.remesas.payment_terms import sum_on_account


def declaration(application: Application) -> pdf.Document:
    """As it was signed, whatever endorsements or single receipt came later."""
    return next(declarations([application]))


def declarations(applications: Iterable[Application]) -> Iterator[pdf.Document]:
    """`declaration` for many, in a few queries for each 500."""
    for chunk in chunks(applications, 500):
        amounts = signed_amounts(Application.objects.filter(pk__in=[each.pk for each in chunk]))
        yield from (_document(each, amounts[each.pk]) for each in chunk)


def _document(application: Application, amounts: Amounts) -> pdf.Document:
    first = next(iter(parts.endorsements(application)), None)
    application = copy(parts.as_issued(application, first))
    vars(application).update(amounts)
    blocks = [*parts.edition(application, first), *_definitive(application), *_blocks(application)]
    return parts.document(_("Declaration of insurance"), application, blocks)


def _definitive(application: Application) -> Iterator[pdf.Block]:
    """A cooperative signs twice, and its second declaration says what it replaces."""
    if (cover := parts.cooperative_cover(application)) and cover.definitive_on:
        text = _(
            "Definitive declaration of %(day)s. It replaces the provisional one of %(first)s, "
            "which billed %(amount)s on account."
        )
        amount = format_units(sum_on_account(application.version.terms), application.currency)
        day, first = format_date(cover.definitive_on), format_date(application.signed_on)
        yield pdf.notice(text % {"day": day, "first": first, "amount": amount})


def _blocks(application: Application) -> Iterator[pdf.Block]:
    terms = application.version.terms
    method = policy_method(terms)
    own = [(_("telephone"), application.insured.phone), (_("signed on"), application.signed_on)]
    own += method.holder_facts(application)
    yield parts.facts([*parts.parties(application), *own, *parts.modality(application)])
    yield pdf.paragraph(method.what_is_covered(terms))
    yield from method.declared(application)
    if is_provisional(application):
        yield pdf.notice(_("The definitive declaration will fix the capital and the premium."))
    else:
        yield breakdown(application)
    yield from parts.payees(application)
    # Nobody should sign a page that holds only the boxes.
    yield CondPageBreak(70 * mm)
    yield pdf.heading(_("The insured's statement"))
    accepts = _("The insured accepts the general and special conditions of this line.")
    start = how_cover_starts(terms, signed_late=application.late_signing_agreed)
    yield pdf.paragraph(" ".join([method.statement(), accepts, *start]))
    signers = [_("The insured"), *([_("The tomador")] if application.colectivo_id else [])]
    yield pdf.signatures(_("Place and date"), *signers)
