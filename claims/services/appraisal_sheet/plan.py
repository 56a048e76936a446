"""What one chunk of the sheet would change, as checking hands it to storing."""

from dataclasses import dataclass, field
from typing import NamedTuple

from claims.models import Acta
from claims.services.appraisals.drafts import Draft
from claims.services.appraisals.files import ClaimFile, Noticed, ParcelFile
from claims.services.verdicts import Reason


class NewNotice(NamedTuple):
    """`bar` is why it is rejected, if it is."""

    file: ParcelFile
    notice: Noticed
    bar: Reason | None


@dataclass
class Plan:
    notices: list[NewNotice] = field(default_factory=list)
    # The incomplete notices that the sheet gives effect to, by key.
    vouched: dict[int, ClaimFile] = field(default_factory=dict)
    created: list[Draft] = field(default_factory=list)
    changed: list[Draft] = field(default_factory=list)
    # The signed findings that it corrects, as they stood.
    actas: list[Acta] = field(default_factory=list)
    # The claims in which a notice takes effect.
    affected: set[ClaimFile] = field(default_factory=set)

    def take_effect(self, claim: ClaimFile) -> None:
        """A notice that takes effect reopens a settled claim."""
        self.affected.add(claim)
        claim.settled = False
