"""What putting a record right asks of whoever does it."""

from django.utils.translation import gettext as _

from common.errors import Refusal
from office.models import User


def require_reason(reason: str) -> None:
    if not reason.strip():
        raise Refusal(_("Give the reason."), "reason")


def require_staff_and_reason(by: User | None, reason: str) -> None:
    if by and not by.works_for_pool:
        raise Refusal(_("Only the Agrupación can put that right."))
    require_reason(reason)
