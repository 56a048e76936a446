"""A zip of all that is held on one insured, for when they ask for it."""

import json
import shutil
from collections.abc import Iterator
from datetime import datetime
from pathlib import PurePosixPath
from tempfile import SpooledTemporaryFile
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.files.storage import default_storage
from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import BinaryField, Field, FileField, Model
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.services.overview.insured_records import records_of
from common.chunks import chunks
from office.models import AuditEntry, User
from office.services import audit
from policies.models import Application, Insured
from tariffs.models import Line

_IN_MEMORY = 10 * 2**20


def export_insured(*, insured: Insured, now: datetime, by: User) -> IO[bytes]:
    """Write the zip of an insured's records, and audit the export.

    Staff get every tomador's records of the NIF, and a clerk their own tomador's.
    """
    held = records_of(insured.nif, by)
    lines = Line.objects.filter(applications__in=held.get(Application, ())).distinct()
    index: dict[str, Any] = {
        "nif": insured.nif,
        "name": insured.name,
        "exported_at": now,
        "scope": _("Every tomador") if by.works_for_pool else insured.tomador.name,
        "note": _(
            "Whole-number amounts are in pesetas, or in cents where the line is in euros. "
            "Spreadsheets and bank files that cover many people are not included."
        ),
        "lines": list(lines.values("id", "code", "name", "plan_year", "currency_code")),
        "records": {},
        "missing_files": [],
    }
    output = SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115 - the response closes it
    with ZipFile(output, "w", ZIP_DEFLATED) as archive:
        for model in sorted(held, key=lambda each: each._meta.label_lower):
            rows = list(_rows(model, held[model]))
            index["missing_files"] += _add_files(archive, model, rows)
            name = f"records/{model._meta.label_lower}.json"
            archive.writestr(name, _json(rows))
            index["records"][name] = {
                "what": model._meta.verbose_name_plural,
                "count": len(rows),
                "fields": {field.attname: field.verbose_name for field in _fields(model)},
            }
        archive.writestr("index.json", _json(index))
    exported = Insured.objects.filter(pk__in=held[Insured]).values_list("pk", "name")
    action = gettext_noop("Exported all that is held on the insured")
    audit.record_many(by, action, Insured, [(pk, name, {}) for pk, name in exported])
    output.seek(0)
    return output


def _fields(model: type[Model]) -> list[Field]:
    stored = model._meta.fields
    return [f for f in stored if f.name != "search_text" and not isinstance(f, BinaryField)]


def _rows(model: type[Model], keys: set[int]) -> Iterator[dict[str, Any]]:
    names = [field.attname for field in _fields(model)]
    for some in chunks(sorted(keys)):
        for row in model._default_manager.filter(pk__in=some).order_by("pk").values(*names):
            yield row | {"action": AuditEntry(**row).text} if model is AuditEntry else row


def _add_files(archive: ZipFile, model: type[Model], rows: list[dict[str, Any]]) -> list[str]:
    """Each row is left naming its file's place in the zip. Gives those that are not on disk."""
    missing = []
    columns = [field.name for field in model._meta.fields if isinstance(field, FileField)]
    for row in rows:
        for column in filter(row.get, columns):
            stored, suffix = row[column], PurePosixPath(row[column]).suffix
            row[column] = f"files/{model._meta.model_name}-{row['id']}-{column}{suffix}"
            try:
                with default_storage.open(stored) as source, archive.open(row[column], "w") as copy:
                    shutil.copyfileobj(source, copy)
            except FileNotFoundError:
                missing.append(row[column])
    return missing


def _json(value: object) -> str:
    return json.dumps(value, cls=DjangoJSONEncoder, ensure_ascii=False, indent=2)
