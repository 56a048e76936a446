"""The certificate of an application in force."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from common import pdf
from common.errors import Refusal
from common.formats import format_date, format_units
from policies.methods import policy_method
from policies.models import Application, Endorsement
from policies.services.documents import cover_wording, parts
from policies.services.documents.receipts import is_provisional


def has_certificate(application: Application, before: Endorsement | None = None) -> bool:
    """An earlier one outlasts the application's end, but not the loss of its payment."""
    if before:
        return before.before["state"] == Application.State.IN_FORCE and bool(
            application.paid_on or application.deferred_until
        )
    return application.state == Application.State.IN_FORCE


def certificate(application: Application, before: Endorsement | None = None) -> pdf.Document:
    """Today's, or the one that stood until the endorsement `before`."""
    if not has_certificate(application, before):
        raise Refusal(_("Only an application in force has a certificate."))
    application = parts.as_issued(application, before)
    blocks = [*parts.edition(application, before), *_blocks(application)]
    return parts.document(_("Certificate of insurance"), application, blocks)


def _blocks(application: Application) -> Iterator[pdf.Block]:
    terms = application.version.terms
    yield pdf.notice(_certifies(application))
    yield parts.facts([*parts.parties(application), *_particulars(application)])
    yield from parts.parcels(application, with_cover=True)
    yield pdf.heading(_("What is covered"))
    covered = [cover_wording.what_is_covered(terms), *cover_wording.when_it_covers(terms)]
    yield pdf.paragraph(" ".join(covered))
    yield pdf.heading(_("How a loss is paid"))
    yield from map(pdf.paragraph, cover_wording.how_it_pays(terms))
    yield pdf.heading(_("If you have a loss"))
    yield pdf.paragraph(" ".join(cover_wording.giving_notice(terms)))
    if application.payees.all():
        yield from parts.payees(application)
    summary = _("This is a summary. The line's general and special conditions prevail.")
    yield pdf.note(f"{summary} {application.line.order}")


def _certifies(application: Application) -> str:
    method = policy_method(application.version.terms)
    until = method.last_covered_day(application)
    days = {"since": format_date(application.cover_from), "until": format_date(until)}
    text = _("The Agrupación certifies that this insurance gives cover from %(since)s.") % days
    if until:
        text += " " + _("Its last covered day is %(until)s at the latest.") % days
    return f"{text} {method.proviso(application)}".strip()


def _particulars(application: Application) -> parts.Facts:
    yield _("signed on"), application.signed_on
    if application.paid_on:
        yield _("payment day"), application.paid_on
    else:
        yield _("payment deferred until"), application.deferred_until
    capital = format_units(application.capital, application.currency)
    yield _("insured capital"), _("To be fixed") if is_provisional(application) else capital
    yield from parts.modality(application)
