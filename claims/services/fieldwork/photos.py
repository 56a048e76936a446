"""Photographs of a parcel, kept as they were taken, each with a small copy for slow lines."""

import hashlib
import io
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple
from uuid import uuid4

from django.core.files import File
from django.core.files.base import ContentFile
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from PIL import Image, ImageOps

from claims.models import Appraisal, Claim, Photo
from claims.services.locks import lock_claims
from common.errors import Refusal
from common.fields import too_large
from office.models import User
from office.services import audit
from policies.models import Parcel

KINDS = ("jpeg", "png", "webp")
MAX_BYTES = 15 * 2**20
MAX_PER_PARCEL = 60
_MAX_PIXELS = 80_000_000
_THUMBNAIL = (400, 400)


class _Picture(NamedTuple):
    content: bytes
    kind: str
    thumbnail: bytes


@transaction.atomic
def add_photos(
    *, claim: Claim, parcel: Parcel, pictures: Sequence[File], caption: str = "", by: User | None
) -> list[Photo]:
    """Store a parcel's photos and return the new ones. None is kept twice."""
    read = {hashlib.sha256(p.content).hexdigest(): p for p in map(_read, pictures)}
    lock_claims([claim.pk])
    kept = set(parcel.photos.values_list("digest", flat=True))
    if len(kept | read.keys()) > MAX_PER_PARCEL:
        text = _("A parcel keeps at most %(most)s photos.") % {"most": MAX_PER_PARCEL}
        raise Refusal(text, "pictures")
    photos = [
        Photo.objects.create(
            claim=claim,
            parcel=parcel,
            file=ContentFile(picture.content, f"{uuid4().hex}.{picture.kind}"),
            thumbnail=ContentFile(picture.thumbnail, f"{uuid4().hex}.jpeg"),
            kind=picture.kind,
            digest=digest,
            caption=caption,
            entered_by=by,
        )
        for digest, picture in read.items()
        if digest not in kept
    ]
    if photos:
        action = gettext_noop("Added photos of parcel no. %(number)s: %(count)s")
        audit.record(by, action, claim, number=parcel.number, count=len(photos))
    return photos


@transaction.atomic
def remove_photo(*, photo: Photo, by: User | None) -> None:
    """Delete a photo.

    For one added by mistake. Once the insured has answered, the photos are evidence.
    """
    lock_claims([photo.claim_id])
    appraisals = Appraisal.objects.filter(parcel=photo.parcel)
    if appraisals.exclude(agreement=Appraisal.Agreement.PENDING, actas=None).exists():
        raise Refusal(_("The parcel has a signed acta, so its photos are kept."))
    action = gettext_noop("Removed a photo of parcel no. %(number)s")
    audit.record(by, action, photo.claim, number=photo.parcel.number)
    for stored in (photo.file, photo.thumbnail):
        transaction.on_commit(partial(stored.storage.delete, str(stored.name)))
    photo.delete()


def _read(file: File) -> _Picture:
    if file.size > MAX_BYTES:
        raise Refusal(too_large(MAX_BYTES), "pictures")
    file.seek(0)
    content, small = file.read(), io.BytesIO()
    try:
        with Image.open(io.BytesIO(content), formats=[kind.upper() for kind in KINDS]) as image:
            if image.width * image.height > _MAX_PIXELS:
                raise Image.DecompressionBombError
            # Some phones write JPEG with a second picture inside, which Pillow calls MPO.
            kind = "jpeg" if image.format == "MPO" else str(image.format).lower()
            image.thumbnail(_THUMBNAIL)
            ImageOps.exif_transpose(image).convert("RGB").save(small, "JPEG", quality=75)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        text = _("%(name)s is damaged, or has too many pixels.") % {"name": file.name}
        raise Refusal(text, "pictures") from None
    return _Picture(content, kind, small.getvalue())
