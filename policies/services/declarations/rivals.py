"""Applications that compete for an insured's one place in a line and class."""

from collections.abc import Collection

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_noop

from common.chunks import chunks
from office.models import User
from policies.models import Application
from policies.services.declarations.correction_mail import tell_clerks
from policies.services.declarations.declare import discard_draft
from policies.services.declarations.states import BILLED, LAPSED

DRAFT = Q(state=Application.State.DRAFT)
_DISCARDED = gettext_noop("Draft %(draft)s discarded")
_PAID_ELSEWHERE = gettext_noop(
    "The draft of %(name)s in %(line)s was discarded: an earlier application of theirs in that "
    "line and class stands after all."
)


def has_rival(among: QuerySet[Application]) -> Q:
    """Match the applications that compete with one of `among`. Substitutes compete with none."""
    same = {name: OuterRef(name) for name in ("nif", "line", "insurance_class")}
    return Q(Exists(among.filter(is_substitute=False, **same)), is_substitute=False)


def displaced() -> Q:
    """Match those whose place another holds. A draft holds none against them."""
    return has_rival(Application.objects.filter(BILLED))


def waiting_behind(application_ids: Collection[int]) -> list[int]:
    """The void applications that may come back once these give up their places."""
    found: list[int] = []
    for chunk in chunks(application_ids):
        leaving = Application.objects.filter(pk__in=chunk)
        void = Application.objects.filter(LAPSED, nif__in=leaving.values("nif"))
        found += void.filter(has_rival(leaving)).values_list("pk", flat=True)
    return found


def discard_rival_drafts(application_ids: Collection[int], *, by: User | None) -> None:
    """Discard the drafts that stand in these applications' places, and tell their clerks."""
    for chunk in chunks(application_ids):
        coming = Application.objects.filter(pk__in=chunk)
        drafts = Application.objects.filter(DRAFT, has_rival(coming), nif__in=coming.values("nif"))
        for draft in drafts.select_related("insured", "line").order_by("tomador", "pk"):
            words = {"draft": draft.reference, "name": draft.insured, "line": draft.line}
            tell_clerks(
                draft.tomador_id, f"displaced:{draft.pk}", _DISCARDED, _PAID_ELSEWHERE, words
            )
            discard_draft(application=draft, by=by)
