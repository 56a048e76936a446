"""Which endorsements raise an appraised indemnity, and so wait for a manager."""

from typing import Any

from django.db.models import QuerySet

from policies.models import Application, Endorsement
from policies.services.declarations.facts import PARCEL_FACTS

Approval = Endorsement.Approval
_CHANGE_PARCELS = (Endorsement.Kind.CORRECTION, Endorsement.Kind.REDUCTION)


def waiting_rises() -> QuerySet[Endorsement]:
    """Those that hold a claim. An application that is not in force is due nothing anyway."""
    in_force = Application.State.IN_FORCE
    return Endorsement.objects.filter(approval=Approval.WAITING, application__state=in_force)


def hold_if_raised(endorsement: Endorsement, *, is_appraised: bool) -> None:
    """Make a new endorsement wait, alone or with those that already do, or release them all.

    One made by a program, with no user, starts no wait.
    """
    if endorsement.kind not in _CHANGE_PARCELS:
        return
    waiting = waiting_rises().filter(application=endorsement.application_id)
    if first := waiting.order_by("number").first():
        if _is_back(first.before, endorsement.after):
            waiting.update(approval=Approval.UNDONE)
            return
    elif not (
        endorsement.entered_by_id
        and is_appraised
        and _raises(endorsement.before, endorsement.after)
    ):
        return
    endorsement.approval = Approval.WAITING
    endorsement.save(update_fields=["approval"])


def _raises(before: dict[str, Any], after: dict[str, Any]) -> bool:
    """While the losses come to nothing, or are only partly appraised, the capital tells."""
    if (after["indemnity"] or 0) > (before["indemnity"] or 0):
        return True
    return not before["indemnity"] and _has_more_capital(before, after)


def _is_back(before: dict[str, Any], after: dict[str, Any]) -> bool:
    """The appraisal may have moved since `before`, so a lower indemnity alone proves nothing."""
    return _declared(before) == _declared(after) or not (
        _raises(before, after) or _has_more_capital(before, after)
    )


def _has_more_capital(before: dict[str, Any], after: dict[str, Any]) -> bool:
    pairs = zip(before["parcels"], after["parcels"], strict=False)
    return any(new["capital"] > old["capital"] for old, new in pairs)


def _declared(version: dict[str, Any]) -> list[list[Any]]:
    return [[row[name] for name in PARCEL_FACTS] for row in version["parcels"]]
