"""Telling an official lender that a deferred premium was missed (general condition 19)."""

from datetime import date

from django.conf import settings
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.formats import format_date, format_units
from office.models import Message, User
from office.services import audit, outbox
from policies.models import Application, Payee
from policies.services.declarations.states import DEFERRED, running
from policies.services.locks import lock_tomador
from policies.services.payments.deferral import deferred_owed

_WRITTEN = gettext_noop("Wrote to the lender %(name)s about the missed deferred premium")
_BY_POST = gettext_noop("Asked staff to tell the lender %(name)s of the missed deferred premium")


def tell_lenders(*, today: date) -> None:
    """Tell the lenders of applications whose deferred premium is overdue.

    Once for each agreed day. A past plan's campaign that is being entered now is spared.
    """
    missed = Application.objects.filter(DEFERRED, running(today), deferred_until__lt=today)
    lenders = Payee.objects.filter(kind=Payee.Kind.LENDER, application__in=missed)
    for pk, tomador_id in lenders.order_by("pk").values_list("pk", "application__tomador"):
        with transaction.atomic(), translation.override(settings.LANGUAGE_CODE):
            lock_tomador(tomador_id)
            if lender := lenders.filter(pk=pk).first():
                _tell(lender)


def _tell(lender: Payee) -> None:
    policy = lender.application
    owed = deferred_owed([policy.pk]).get(policy.pk, 0)
    words = {
        "lender": lender.name,
        "insured": f"{policy.insured} ({policy.nif})",
        "reference": policy.reference,
        "line": policy.line,
        "day": format_date(policy.deferred_until),
        "amount": format_units(owed, policy.currency),
    }
    subject = _("Unpaid premium of insurance %(reference)s") % words
    text = _(
        "To %(lender)s: the deferred premium of insurance %(reference)s (%(line)s), held by "
        "%(insured)s, was due on %(day)s, and %(amount)s of it is unpaid."
    )
    key = f"lender:{policy.pk}:{lender.nif}:{policy.deferred_until}"
    letter = outbox.Letter(key, lender.email, subject, text % words, tomador_id=policy.tomador_id)
    if outbox.queue(Message.Kind.LENDER, [letter]):
        mailed = lender.email and outbox.has_server()
        audit.record(None, _WRITTEN if mailed else _BY_POST, policy, name=lender.name)
        if not mailed:
            _ask_staff(letter, settings.SITE_URL + policy.get_absolute_url())


def _ask_staff(letter: outbox.Letter, link: str) -> None:
    for user in User.objects.filter(is_active=True):
        if user.works_for_pool:
            with translation.override(user.language):
                ask = _("This lender cannot be reached by e-mail. Send them this by post:")
            body = f"{ask}\n\n{letter.body}\n\n{link}\n"
            note = outbox.Letter(
                f"{letter.key}:{user.pk}", user.email, letter.subject, body, user.pk
            )
            outbox.queue(Message.Kind.OFFICE, [note])
