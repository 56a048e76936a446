"""What should be looked into before accepting a declaration, though it does not refuse it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from django.db.models import Q
from django.utils.translation import gettext as _

from common.text import fold
from office.models import User
from policies.models import Application, Parcel
from policies.models.declarations import LIVE
from tariffs import rules
from tariffs.models import Line

# None keeps the place of a parcel that is still being typed.
Parcels = Sequence[rules.Parcel | Parcel | None]


def warnings_for(
    *, line: Line, nif: str, parcels: Parcels, user: User, apart_from: int | None = None
) -> list[str]:
    """Warn of the insured's unpaid premiums, and of parcels that someone else declared.

    They name only the applications that `user` may see. `apart_from` is one being edited.
    """
    shared = _shared_parcels(line, nif, parcels, user, apart_from)
    return [*_unpaid_premiums(line, nif, user), *shared]


def _unpaid_premiums(line: Line, nif: str, user: User) -> Iterator[str]:
    deferred = Q(state=Application.State.IN_FORCE, paid_on=None, deferred_until__isnull=False)
    unpaid = Application.objects.filter(
        Q(state=Application.State.SENT) | deferred,
        nif=nif,
        line__plan_year__lt=line.plan_year,
        line__invented=line.invented,
    )
    visible = list(unpaid.visible_to(user).select_related("line"))
    for each in visible:
        yield _(
            "The premium of %(reference)s (%(line)s) is still unpaid (general condition 9)."
        ) % {"reference": each.reference, "line": each.line}
    if unpaid.count() > len(visible):
        yield _("The insured has an unpaid premium from an earlier plan (general condition 9).")


def _shared_parcels(
    line: Line, nif: str, parcels: Parcels, user: User, apart_from: int | None
) -> Iterator[str]:
    numbers = defaultdict(list)
    for number, each in enumerate(parcels, 1):
        if each and each.polygon and each.parcel:
            key = each.province, each.polygon, each.parcel, fold(each.municipality)
            numbers[key].append(number)
    if not numbers:
        return
    others = Parcel.objects.filter(
        province__in={key[0] for key in numbers},
        polygon__in={key[1] for key in numbers},
        parcel__in={key[2] for key in numbers},
        application__line=line,
        application__state__in=LIVE,
    ).exclude(Q(application__nif=nif) | Q(application=apart_from or 0))
    holders: dict[int, int] = {}
    rows = others.values_list("province", "polygon", "parcel", "municipality", "application_id")
    for province, polygon, parcel, municipality, holder in rows:
        for number in numbers.get((province, polygon, parcel, fold(municipality)), ()):
            holders.setdefault(number, holder)
    visible = Application.objects.visible_to(user).filter(pk__in=holders.values())
    names = dict(visible.values_list("pk", "insured__name"))
    for number, holder in sorted(holders.items()):
        message = _("Parcel %(number)s: someone else has declared the same cadastral parcel.")
        if holder in names:
            message = _(
                "Parcel %(number)s: %(name)s has declared the same cadastral parcel, in "
                "%(reference)s."
            )
        reference = Application.reference_of(holder)
        yield message % {"number": number, "name": names.get(holder), "reference": reference}
