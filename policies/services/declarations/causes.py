"""What was done in a correction, as its letters and notes say it."""

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _


class Cause(TextChoices):
    """Each label reads after “Cause:”."""

    ACTA_REOPENED = "acta_reopened", _("a reopened acta")
    APPRAISAL_WITHDRAWN = "appraisal_withdrawn", _("a withdrawn appraisal")
    APPRAISAL = "appraisal", _("a revised appraisal")
    BOOKS = "books", _("a check of the books")
    DISPUTE = "dispute", _("the experts' final acta")
    NOTICE_WITHDRAWN = "notice_withdrawn", _("a withdrawn notice")
    NOTICE = "notice", _("a corrected notice")
    HARVEST = "harvest", _("a recorded harvest")
    HARVEST_CORRECTED = "harvest_corrected", _("a corrected harvest")
    REJECTION = "rejection", _("a rejected notice")
    REINSTATEMENT = "reinstatement", _("a reinstated notice")
    BANK_RETURN = "bank_return", _("a payment that the bank took back")
    COVER_CANCELLED = "cover_cancelled", _("a cancelled cover")
    COVER_ENDED = "cover_ended", _("the end of cover")
    COVER_REINSTATED = "cover_reinstated", _("a reinstated cover")
    PAYEE = "payee", _("a change of payee")
    ENDORSEMENT = "endorsement", _("an endorsement")
    PAYMENT = "payment", _("a payment of the premium")
    DEFERRAL = "deferral", _("a deferred payment")
    ENDING = "ending", _("an ending for non-payment")
    ENDING_UNDONE = "ending_undone", _("an ending that was undone")
    REVERSAL = "reversal", _("a reversed payment")
    PAYMENT_CORRECTED = "payment_corrected", _("a corrected payment")
    LAPSE = "lapse", _("a premium not paid in time")
    REMESA_WITHDRAWN = "remesa_withdrawn", _("a withdrawn remesa")
