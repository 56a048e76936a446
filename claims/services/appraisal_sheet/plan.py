"""What one chunk of the sheet would change, as checking hands it to storing."""

from dataclasses import dataclass, field
from typing import NamedTuple

from claims.models import Acta
from claims.services.appraisals.drafts import AppraisalDraft
from claims.services.appraisals.files import ClaimFile, NoticeFacts, ParcelFile
from claims.services.notices.admission import Admission, Reason
from common.merging import Said


class NewNotice(NamedTuple):
    """A notice that the sheet gives. `bar` is why it is rejected, if it is."""

    file: ParcelFile
    notice: NoticeFacts
    bar: Reason | None

    def admission(self, state: str) -> tuple[object, ...]:
        """Its `ADMISSION_FIELDS`, in the state that it ends up in."""
        return Admission(state, self.bar, self.notice.inspect_by).columns(self.notice.notified_on)


@dataclass
class Plan:
    notices: list[NewNotice] = field(default_factory=list)
    # The incomplete notices that the sheet gives effect to, by key.
    vouched: dict[int, ClaimFile] = field(default_factory=dict)
    created: list[AppraisalDraft] = field(default_factory=list)
    changed: list[AppraisalDraft] = field(default_factory=list)
    # The signed findings that it corrects, as they stood.
    actas: list[Acta] = field(default_factory=list)
    # The claims in which a notice takes effect.
    affected: set[ClaimFile] = field(default_factory=set)
    # How each of the vouched notices is taken in.
    completed: list[NewNotice] = field(default_factory=list)
    # The notices that the rules had rejected and now admit, by key. They too are `completed`.
    readmitted: dict[int, ClaimFile] = field(default_factory=dict)
    # The stored notices whose cause or days it corrects, as they will stand.
    mended: list[tuple[ClaimFile, NoticeFacts]] = field(default_factory=list)
    # What sheets will then have said, by appraisal.
    said: dict[int, Said] = field(default_factory=dict)
    # Whether any of its claims was opened before.
    revisits: bool = False

    def take_effect(self, claim: ClaimFile) -> None:
        """A notice that takes effect reopens a settled claim."""
        self.affected.add(claim)
        claim.settled = False
