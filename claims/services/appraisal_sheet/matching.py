"""Finding the application and the parcel that each row speaks of."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from claims.services.appraisals.files import ParcelFile, Policy
from common.chunks import chunks
from common.errors import Refusal
from common.sheets import Remarks
from common.sheets.sound import Owners
from policies.models import Application
from tariffs import rules
from tariffs.models import Line

_IN_FORCE = Application.State.IN_FORCE.value


class ParcelRows(NamedTuple):
    """A parcel, with its rows in the sheet."""

    file: ParcelFile
    rows: list[Any]


def key_of(reference: str, letter: str) -> int:
    """The key in a reference such as `S-000012`, or in its number alone; 0 if it is neither."""
    found = re.fullmatch(rf"(?:{letter}[- ]?)?([0-9]{{1,12}})", reference, re.IGNORECASE)
    return int(found[1]) if found else 0


def rows_by_nif(rows: Iterable[Any], line: Line, remarks: Remarks) -> dict[str, list[Any]]:
    """A row that gives only its policy goes under that policy's insured."""
    if not (remarks.sheet.has("nif") or remarks.sheet.has("policy")):
        raise Refusal(_("The sheet needs the column “NIF” or the column “Póliza”."), "NIF", 1)
    by_nif, by_policy = defaultdict(list), []
    for row in rows:
        if row.nif:
            by_nif[row.nif].append(row)
        elif row.policy:
            by_policy.append(row)
        else:
            key = "nif" if remarks.sheet.has("nif") else "policy"
            remarks.error(_("This cell must be filled in."), key, row.row)
    for chunk in chunks(by_policy):
        named = Application.objects.filter(line=line, pk__in={key_of(r.policy, "P") for r in chunk})
        nifs = dict(named.values_list("pk", "nif"))
        for row in chunk:
            if nif := nifs.get(key_of(row.policy, "P")):
                by_nif[nif].append(row)
            else:
                message = _("This line has no policy “%(policy)s”.") % {"policy": row.policy}
                remarks.error(message, "policy", row.row)
    return by_nif


def applications_named(line: Line, terms: rules.Terms) -> Owners:
    """The applications that a row may speak of. A faulty row may speak of several."""
    of_nif: dict[str, dict[int, str]] = defaultdict(dict)
    in_force = Application.objects.filter(line=line, state=_IN_FORCE)
    for pk, nif, modality in in_force.values_list("pk", "nif", "modality").iterator():
        of_nif[nif][pk] = modality
    known = {pk for own in of_nif.values() for pk in own}

    def owners(row: Any) -> list[Hashable]:
        own, named = of_nif.get(row.nif, {}), key_of(row.policy or "", "P")
        if named in own:
            return [named]
        found = rules.find_row(terms.modalities, row.modality or "")
        alike = [pk for pk, modality in own.items() if found and modality == found.code] or own
        return [*alike, *({named} & known)] or ([row.nif] if row.nif else [])

    return owners


def find_farms(
    by_nif: Mapping[str, Sequence[Any]],
    policies: Iterable[Policy],
    files: Iterable[ParcelFile],
    remarks: Remarks,
) -> Iterator[list[ParcelRows]]:
    """The plots of each application. A row that finds nothing is reported and left out."""
    of_nif = defaultdict(list)
    for policy in policies:
        of_nif[policy.nif].append(policy)
    parcels: dict[int, dict[int, ParcelFile]] = defaultdict(dict)
    for file in files:
        parcels[file.claim.policy.id][file.number] = file
    for nif, rows in by_nif.items():
        farms: dict[int, dict[int, ParcelRows]] = defaultdict(dict)
        for policy, row in _with_policies(rows, of_nif[nif], remarks):
            plots, own = farms[policy.id], parcels[policy.id]
            if row.number in plots:
                plots[row.number].rows.append(row)
            elif row.number in own:
                plots[row.number] = ParcelRows(own[row.number], [row])
            elif row.number:
                remarks.error(_no_parcel(policy, row.number, len(own)), "number", row.row)
        yield from (list(plots.values()) for plots in farms.values() if plots)


def _with_policies(
    rows: Sequence[Any], policies: list[Policy], remarks: Remarks
) -> Iterator[tuple[Policy, Any]]:
    for row in rows:
        named = [policy for policy in policies if _is_modality(row.modality, policy)]
        if row.policy:
            named = [policy for policy in named if policy.id == key_of(row.policy, "P")]
        in_force = [policy for policy in named if policy.state == _IN_FORCE]
        if len(in_force) == 1:
            yield in_force[0], row
        elif len({policy.modality for policy in in_force}) == 1:
            message = _("This insured has several applications. Give one in “Póliza”: %(names)s.")
            names = ", ".join(sorted(Application.reference_of(policy.id) for policy in in_force))
            remarks.error(message % {"names": names}, "policy", row.row)
        elif in_force:
            remarks.error(
                _("This insured has several applications. Give the modality."), "modality", row.row
            )
        elif named:
            last = max(named, key=lambda policy: policy.id)
            words = {
                "reference": Application.reference_of(last.id),
                "state": str(Application.State(last.state).label).lower(),
            }
            message = _("Application %(reference)s is not in force (%(state)s).")
            remarks.error(message % words, "nif", row.row)
        elif row.policy:
            message = _("Policy “%(policy)s” is not of this line, NIF and modality.")
            remarks.error(message % {"policy": row.policy}, "policy", row.row)
        elif policies:
            message = _("%(nif)s has no application in modality “%(value)s”.")
            remarks.error(message % {"nif": row.nif, "value": row.modality}, "modality", row.row)
        else:
            message = _("%(nif)s has no application in this line.")
            remarks.error(message % {"nif": row.nif}, "nif", row.row)


def _is_modality(given: str | None, policy: Policy) -> bool:
    if given in (None, policy.modality):
        return True
    found = rules.find_row(policy.terms.modalities, given or "")
    return found is not None and found.code == policy.modality


def _no_parcel(policy: Policy, number: int, count: int) -> str:
    return _("Application %(reference)s has no parcel %(number)s. Its last is %(count)s.") % {
        "reference": Application.reference_of(policy.id),
        "number": number,
        "count": count,
    }
