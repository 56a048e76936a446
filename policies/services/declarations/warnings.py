"""What should be looked into before accepting a declaration, though it does not refuse it.

A check is a function from a `Review` to its warnings, listed in `CHECKS`. It is given every entry
at once, a million of them from a sheet, so it runs no query for each.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal

from django.db.models import Q
from django.utils.translation import gettext as _

from common.formats import format_number
from office.models import Role, User
from policies.models import Application, Parcel
from policies.services.declarations.entries import Entry, canonical, suggesting_town
from policies.services.declarations.facts import PARCEL_FACTS
from policies.services.declarations.review import NAMED_IN_A_QUERY, EntryWarning, Review
from policies.services.declarations.shared_parcels import shared_parcels
from policies.services.parties.insured import Details
from tariffs import places, rules
from tariffs.models import Line

# No legal limit: only a yield so small that it is more likely a slip of the pen.
DOUBTFUL_YIELD = Decimal(100)
# None keeps the place of a parcel that is still being typed.
Parcels = Sequence[rules.Parcel | Parcel | None]


def find_warnings(
    *, line: Line, entries: Sequence[Entry], user: User | None
) -> Iterator[EntryWarning]:
    """They name only the applications that `user` may see. A command, with no user, sees all."""
    review = Review(line, entries, user or User(role=Role.STAFF))
    for check in CHECKS:
        yield from check(review)


def warnings_of_one(
    *, line: Line, nif: str, parcels: Parcels, user: User, apart_from: int | None = None
) -> list[EntryWarning]:
    """Of a declaration that is stored or being typed. `apart_from` is the draft being edited."""
    given = {number: _as_declared(each) for number, each in enumerate(parcels, 1) if each}
    entry = Entry(Details(nif, ""), rules.Declaration(tuple(given.values())), draft_id=apart_from)
    review = Review(line, [entry], user, numbers=list(given))
    return [warning for check in CHECKS for warning in check(review)]


def warnings_for(
    *, line: Line, nif: str, parcels: Parcels, user: User, apart_from: int | None = None
) -> list[str]:
    """`warnings_of_one`, as sentences for a page."""
    found = warnings_of_one(line=line, nif=nif, parcels=parcels, user=user, apart_from=apart_from)
    return [warning.text for warning in found]


def _as_declared(parcel: rules.Parcel | Parcel) -> rules.Parcel:
    if isinstance(parcel, rules.Parcel):
        return parcel
    facts = {name: getattr(parcel, name) for name in PARCEL_FACTS}
    return rules.Parcel(**facts | {"protections": tuple(parcel.protections.split())})


def _unpaid_premiums(review: Review) -> Iterator[EntryWarning]:
    line, entries = review.line, review.entries
    deferred = Q(state=Application.State.IN_FORCE, paid_on=None, deferred_until__isnull=False)
    earlier = Line.objects.filter(plan_year__lt=line.plan_year, invented=line.invented)
    unpaid = Application.objects.filter(
        Q(state=Application.State.SENT) | deferred, line__in=earlier
    )
    if len(entries) <= NAMED_IN_A_QUERY:
        unpaid = unpaid.filter(nif__in={entry.insured.nif for entry in entries})
    debts = defaultdict(list)
    for nif, pk, line_id in unpaid.order_by("pk").values_list("nif", "pk", "line_id").iterator():
        debts[nif].append((pk, line_id))
    if not debts:
        return
    visible, lines = (
        set(unpaid.visible_to(review.user).values_list("pk", flat=True)),
        earlier.in_bulk(),
    )
    named = _("The premium of %(reference)s (%(line)s) is still unpaid (general condition 9).")
    unnamed = _("The insured has an unpaid premium from an earlier plan (general condition 9).")
    for entry in entries:
        messages = (
            named % {"reference": Application.reference_of(pk), "line": lines[line_id]}
            if pk in visible
            else unnamed
            for pk, line_id in debts.get(entry.insured.nif, ())
        )
        for message in dict.fromkeys(messages):
            yield review.warning("unpaid_premium", message, "nif", entry)


def _repeated_parcels(review: Review) -> Iterator[EntryWarning]:
    tidy = None
    for entry in review.entries:
        parcels = entry.declaration.parcels
        if len(parcels) == 1:
            continue
        references = [each.parcel for each in parcels if each.parcel]
        if len(set(references)) == len(references):
            continue
        tidy = tidy or canonical(review.book.terms)
        first: dict[rules.Parcel, int] = {}
        for at, parcel in enumerate(tidy(entry.declaration).parcels):
            if parcel.parcel and (earlier := first.setdefault(parcel, at)) != at:
                if entry.rows:
                    message = _("This repeats row %(row)s, so the parcel is insured twice.")
                    message %= {"row": entry.rows[earlier]}
                else:
                    message = _("This repeats parcel %(number)s, so it is insured twice.")
                    message %= {"number": review.number(earlier)}
                yield review.warning("repeated_parcel", message, "parcel", entry, at)


def _low_yields(review: Review) -> Iterator[EntryWarning]:
    for entry in review.entries:
        for at, parcel in enumerate(entry.declaration.parcels):
            if parcel.yield_kg_ha < DOUBTFUL_YIELD and parcel.yield_kg_ha > 0:
                message = _("A yield of %(kg)s kg/ha is very low. Check that it is in kilograms.")
                message %= {"kg": format_number(parcel.yield_kg_ha.normalize())}
                yield review.warning("low_yield", message, "yield_kg_ha", entry, at)


def _unknown_towns(review: Review) -> Iterator[EntryWarning]:
    """Each is told once. Where the rate depends on the town, the rules refuse it instead."""
    unknown = {
        (province, town)
        for province, town in review.towns
        if town and places.find_province(province) and not places.find_municipality(province, town)
    }
    for entry in review.entries if unknown else ():
        for at, parcel in enumerate(entry.declaration.parcels):
            province, town = place = parcel.province, parcel.municipality
            if place in unknown and not review.book.tariff.needs_municipality(
                province, parcel.comarca
            ):
                unknown.remove(place)
                message = _("“%(value)s” is not a municipality of %(province)s.")
                message %= {"value": town, "province": places.province_name(province)}
                kept = _("The rate does not depend on it, so it is kept as written.")
                message = f"{suggesting_town(message, parcel)} {kept}"
                yield review.warning("unknown_municipality", message, "municipality", entry, at)


CHECKS: tuple[Callable[[Review], Iterator[EntryWarning]], ...] = (
    _unpaid_premiums,
    shared_parcels,
    _repeated_parcels,
    _low_yields,
    _unknown_towns,
)
