"""The kinds of difference of entitlement: what happened, and what staff do about it."""

from typing import TYPE_CHECKING, NamedTuple

from django.utils.translation import gettext_lazy as _

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class Kind(NamedTuple):
    """`problem` may hold the difference's detail. A suspicion is `explainable`."""

    problem: "StrOrPromise"
    remedy: "StrOrPromise"
    reworked: bool = True
    explainable: bool = False


_COVER = _("Work the application out again, which corrects its cover.")
_SETTLE = _("Work the application out again. The next run then settles the difference.")
_SHARE = _("Work the application out again, which marks what to recover and what is still owed.")

KINDS = {
    "uncovered": Kind(
        _("It is not in force, yet it was paid in time and should be covered from %(detail)s."),
        _COVER,
    ),
    "unpaid_cover": Kind(
        _("It shows as covered from %(detail)s, but no payment stands for it."), _COVER
    ),
    "cover_day": Kind(_("Its payments give another first covered day: %(detail)s."), _COVER),
    "premium": Kind(
        _("The premium billed is not the one that its declaration gives."),
        _("Work the application out again, which bills or refunds the difference."),
    ),
    "unpriced": Kind(
        _("The line's rules refuse its declaration, so its premium cannot be checked."),
        _("Correct the declaration by an endorsement, or record why it stands."),
        reworked=False,
        explainable=True,
    ),
    "unpaid_refund": Kind(
        _("Premium was refunded that had never been paid: remesa %(detail)s still owes it."),
        _("Claim it from the tomador and record the payment, or record why it is left owing."),
        reworked=False,
        explainable=True,
    ),
    "netted": Kind(
        _("Premium was taken from the indemnity although part of it was already paid."),
        _("Work the application out again, which gives the excess back to the indemnity."),
    ),
    "overpaid": Kind(_("Claim %(detail)s was settled for more than its facts give."), _SETTLE),
    "underpaid": Kind(_("Claim %(detail)s was settled for less than its facts give."), _SETTLE),
    "unvalued": Kind(
        _("Claim %(detail)s was settled on findings that the line's rules refuse."),
        _("Work the application out again, which reopens the claim, and mend the appraisal."),
    ),
    "loss_left_out": Kind(
        _("The claim was settled without notice %(detail)s, rejected on a ground that has gone."),
        _("Work the application out again, then reinstate the notice or confirm its rejection."),
    ),
    "repeated": Kind(
        _("One loss seems to count twice: notices %(detail)s are alike, and came separately."),
        _("Withdraw the mistaken notice, or record why these are two losses."),
        reworked=False,
        explainable=True,
    ),
    "payee_overpaid": Kind(
        _("%(detail)s was paid more than their due, and not all of it is marked to recover."),
        _SHARE,
    ),
    "payee_unpaid": Kind(_("%(detail)s has not had their due, which went to another."), _SHARE),
}
