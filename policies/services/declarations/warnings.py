"""What should be looked into before accepting a declaration, though it does not refuse it.

A check is a function from a `Review` to its warnings, listed in `CHECKS`. It is given every entry
at once, a million of them from a sheet, so it runs no query for each.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence

from django.db.models import Q
from django.utils.translation import gettext as _

from office.models import Role, User
from policies.models import Application, Parcel
from policies.services.declarations import figures, place_checks
from policies.services.declarations.entries import Entry
from policies.services.declarations.facts import PARCEL_FACTS
from policies.services.declarations.review import NAMED_IN_A_QUERY, Doubts, EntryWarning, Review
from policies.services.declarations.shared_parcels import shared_parcels
from policies.services.parties.insured import Details
from tariffs import rules
from tariffs.models import Line

DOUBTFUL_YIELD = figures.DOUBTFUL_YIELD
# So that one slip made on every row hides no other, and costs little to tell.
MOST_OF_A_KIND = 50
# None keeps the place of a parcel that is still being typed.
Parcels = Sequence[rules.Parcel | Parcel | None]


def find_warnings(
    *, line: Line, entries: Sequence[Entry], user: User | None, tomador_id: int | None = None
) -> Iterator[EntryWarning]:
    """They name only the applications that `user` may see. A command, with no user, sees all.

    Figures are compared with those of that tomador's colectivo too.
    """
    return _run(Review(line, entries, user or User(role=Role.STAFF), tomador_id=tomador_id))


def gather_warnings(
    *, line: Line, entries: Sequence[Entry], user: User | None, tomador_id: int | None = None
) -> Doubts:
    """`find_warnings` for a sheet or a remesa: the first of each kind, and a count of all."""
    viewer = user or User(role=Role.STAFF)
    review = Review(line, entries, viewer, tomador_id=tomador_id, most_of_a_kind=MOST_OF_A_KIND)
    found: Counter[str] = Counter()
    listed = []
    for warning in _run(review):
        found[warning.code] += 1
        if found[warning.code] <= MOST_OF_A_KIND:
            listed.append(warning)
    return Doubts(listed, found.total() + review.unlisted.total())


def warnings_of_one(
    *,
    line: Line,
    nif: str,
    parcels: Parcels,
    user: User,
    apart_from: int | None = None,
    tomador_id: int | None = None,
) -> list[EntryWarning]:
    """Of a declaration that is stored or being typed. `apart_from` is the draft being edited."""
    given = {number: _as_declared(each) for number, each in enumerate(parcels, 1) if each}
    entry = Entry(Details(nif, ""), rules.Declaration(tuple(given.values())), draft_id=apart_from)
    return list(_run(Review(line, [entry], user, list(given), tomador_id)))


def warnings_for(
    *,
    line: Line,
    nif: str,
    parcels: Parcels,
    user: User,
    apart_from: int | None = None,
    tomador_id: int | None = None,
) -> list[str]:
    """`warnings_of_one`, as sentences for a page."""
    found = warnings_of_one(
        line=line, nif=nif, parcels=parcels, user=user, apart_from=apart_from, tomador_id=tomador_id
    )
    return [warning.text for warning in found]


def _run(review: Review) -> Iterator[EntryWarning]:
    for check in CHECKS:
        yield from check(review)


def _as_declared(parcel: rules.Parcel | Parcel) -> rules.Parcel:
    if isinstance(parcel, rules.Parcel):
        return parcel
    facts = {name: getattr(parcel, name) for name in PARCEL_FACTS}
    facts["municipality"] = parcel.town_number or parcel.municipality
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


CHECKS: tuple[Callable[[Review], Iterator[EntryWarning]], ...] = (
    _unpaid_premiums,
    shared_parcels,
    place_checks.repeated_parcels,
    figures.low_yields,
    figures.large_areas,
    figures.unusual_figures,
    place_checks.unknown_towns,
    place_checks.numbered_towns,
    place_checks.missing_cadastre,
)
