"""A colectivo's totals: added up when asked for or, if it is large, whenever they change."""

from typing import Any

from django.db.models import BigIntegerField, Count, Func, OuterRef, QuerySet, Subquery, Sum
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Coalesce

from common import counting
from policies.models import Application, Colectivo
from policies.models.declarations import AMOUNTS, LIVE

SUMMED = (*AMOUNTS, "parcel_count")


def figures_of(colectivo: Colectivo) -> dict[str, Any]:
    """A colectivo's totals, as stored or else added up now.

    `by_state`; and of the live applications, `members`, `drafts` and each of `SUMMED`.
    """
    return colectivo.figures or add_up(colectivo.pk)


def keep_figures(colectivo_id: int) -> None:
    """Store a large colectivo's totals again, or drop those of a small one.

    Call it after changing the state or amounts of its applications, under its tomador's lock.
    """
    colectivo = Colectivo.objects.filter(pk=colectivo_id)
    applications = Application.objects.filter(colectivo=colectivo_id)
    if counting.count_up_to(applications, counting.GLANCE + 1) > counting.GLANCE:
        colectivo.update(figures=add_up(colectivo_id))
    else:
        colectivo.filter(figures__isnull=False).update(figures=None)


def add_up(colectivo_id: int) -> dict[str, Any]:
    """Add up a colectivo's applications, giving what `figures_of` does."""
    applications = Application.objects.filter(colectivo=colectivo_id)
    sums = {f"total_{name}": Sum(name) for name in SUMMED}
    rows = list(applications.values("state").annotate(count=Count("pk"), **sums))
    live = [row for row in rows if row["state"] in LIVE]
    return {
        "by_state": {row["state"]: row for row in rows},
        "members": applications.filter(state__in=LIVE).values("nif").distinct().count(),
        "drafts": sum(row["count"] for row in live if row["state"] == Application.State.DRAFT),
        **{name: sum(row[f"total_{name}"] for row in live) for name in SUMMED},
    }


def with_figures(colectivos: QuerySet[Colectivo]) -> QuerySet[Colectivo]:
    """Annotate each colectivo with its members, drafts, capital and amount payable.

    Subqueries, so that a page of a list adds up only its own rows.
    """
    live = Application.objects.filter(colectivo=OuterRef("pk"), state__in=LIVE)

    def figure(name: str, rows: QuerySet[Application], template: str, column: str) -> Coalesce:
        whole: BigIntegerField[int, int] = BigIntegerField()
        added = rows.values(figure=Func(column, template=template, output_field=whole))
        return Coalesce(Cast(KT(f"figures__{name}"), whole), Subquery(added), 0, output_field=whole)

    drafts = live.filter(state=Application.State.DRAFT)
    return colectivos.annotate(
        members=figure("members", live, "COUNT(DISTINCT %(expressions)s)", "nif"),
        drafts=figure("drafts", drafts, "COUNT(%(expressions)s)", "pk"),
        capital=figure("capital", live, "SUM(%(expressions)s)", "capital"),
        payable=figure("payable", live, "SUM(%(expressions)s)", "payable"),
    )
