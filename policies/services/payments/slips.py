"""The bank's proofs of payment."""

import uuid

from django.core.files import File
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refusal
from common.filetypes import detect_kind
from office.models import User
from office.services import audit
from policies.models import Remesa, Slip

SLIP_KINDS = ("pdf", "jpeg", "png", "webp", "heic")


@transaction.atomic
def attach_slip(*, remesa: Remesa, file: File, by: User | None) -> Slip:
    """Keep a PDF or photograph as a remesa's proof of payment."""
    kind = detect_kind(file)
    if kind not in SLIP_KINDS:
        raise Refusal(_("The proof of payment must be a PDF or a photograph."), "slip")
    slip = Slip(remesa=remesa, name=(file.name or kind)[-150:], entered_by=by)
    slip.file.save(f"{uuid.uuid4().hex}.{kind}", File(file.file))
    audit.record(by, gettext_noop("Proof of payment attached: %(name)s"), remesa, name=slip.name)
    return slip
