"""The sheet of members' harvests, as its preview knows it."""

from collections.abc import Hashable

from django.utils.translation import gettext as _

from claims.models import Claim
from claims.services.cooperatives import valuation
from office.models import User
from policies.services.cooperatives.sheet_previews import Listed, MemberSheet


def results_sheet(claim: Claim, by: User) -> MemberSheet:
    def stored() -> dict[Hashable, Listed]:
        return {
            member.pk: Listed(member.nif, member.name, valuation.result_of(member)._asdict())
            for member in valuation.members_of(claim).filter(result__isnull=False)
        }

    return MemberSheet(
        "cooperative_results",
        claim.application,
        valuation.COLUMNS,
        lambda sheet, reason: valuation.import_results(
            claim=claim, source=sheet, reason=reason, by=by
        ),
        stored,
        {
            "expected_kg": (_("Expected production"), "kg"),
            "final_kg": (_("Final production"), "kg"),
        },
    )
