"""A large colectivo is priced for renewal once, by a job, and entered by another."""

from datetime import date
from typing import Any

from django.conf import settings
from django.core.cache.backends.filebased import FileBasedCache
from django.db.models import Count, Max, Sum
from django.utils.translation import get_language

from common.text import sha256_of
from office.models import Job, User
from office.services import jobs
from policies.models import Application, Colectivo
from policies.models.declarations import LIVE
from policies.services.declarations.renewal import Renewal, preview_renewal
from policies.services.sums import total
from tariffs import rules
from tariffs.models import Line

PREVIEW_JOB, RENEW_JOB = "preview_renewal", "renew_colectivo"
AT_ONCE_PARCELS = 2000


def is_large(source: Colectivo) -> bool:
    """Whether the colectivo has too many parcels to renew while the user waits."""
    return total(source.applications.filter(state__in=LIVE), "parcel_count") > AT_ONCE_PARCELS


def start(
    kind: str, *, source: Colectivo, line: Line, by: User, title: str, next_url: str = ""
) -> Job:
    """Queue a job to preview or renew. Asking again joins the job that is under way."""
    arguments: dict[str, Any] = {"source_id": source.pk, "line_id": line.pk}
    own = Job.objects.unfinished().filter(kind=kind, created_by=by)
    running = next((job for job in own if job.arguments == arguments), None)
    return running or jobs.enqueue(kind, title=title, by=by, next_url=next_url, **arguments)


def kept_preview(*, source: Colectivo, line: Line) -> list[Renewal] | None:
    """The preview that a job left for this colectivo and line, if it is still kept."""
    return _store().get(_key(source, line))


def keep_preview(*, source: Colectivo, line: Line, today: date) -> None:
    """Work out a renewal's preview, and keep it for the page to show."""
    key, renewals = _key(source, line), preview_renewal(source=source, line=line, today=today)
    for each in renewals:
        # The preview shows no parcel, and they are most of its weight.
        each.entry = each.entry._replace(declaration=rules.Declaration())
    _store().set(key, renewals)


def _store() -> FileBasedCache:
    options = {"TIMEOUT": 1800, "OPTIONS": {"MAX_ENTRIES": 30}}
    return FileBasedCache(str(settings.TEMPERO_HOME / "renewals"), options)


def _key(source: Colectivo, line: Line) -> str:
    """It moves with the new terms and with the tomador's applications in either line."""
    rows = Application.objects.filter(
        tomador=source.tomador_id, line__in=(source.line_id, line.pk), state__in=LIVE
    )
    state = rows.aggregate(Count("pk"), Max("pk"), Sum("revision"), Sum("payable"))
    facts = (source.pk, source.entered_at, line.current_id, get_language(), state)
    return sha256_of(repr(facts))
