"""The lists that were found by scanning folders, as the wiring now gives them."""

from common.wiring import wired


def _printouts_of(app: str) -> list[type]:
    return [kind for kind in wired("PRINTOUTS") if kind.__module__.startswith(f"{app}.")]


claim_printouts, policy_printouts = _printouts_of("claims"), _printouts_of("policies")
endorsement_watchers = list(wired("ENDORSEMENT_WATCHERS"))
revision_watchers = list(wired("APPLICATIONS_CHANGING"))
