"""The declaration that the insured signs."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from reportlab.lib.units import mm
from reportlab.platypus import CondPageBreak

from common import pdf
from policies.methods import policy_method
from policies.models import Application
from policies.services.documents import parts
from policies.services.documents.cover_wording import how_cover_starts
from policies.services.documents.receipts import breakdown, is_provisional


def declaration(application: Application) -> pdf.Document:
    """As it was signed, whatever endorsements came later."""
    first = next(iter(parts.endorsements(application)), None)
    application = parts.as_issued(application, first)
    blocks = [*parts.edition(application, first), *_blocks(application)]
    return parts.document(_("Declaration of insurance"), application, blocks)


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
