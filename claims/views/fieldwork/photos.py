"""A parcel's photos."""

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils.translation import gettext as _

from claims.forms.fieldwork.inspections import PhotoForm
from claims.models import Photo
from claims.services.fieldwork import photos
from claims.views.fieldwork.pages import (
    APPRAISERS,
    PARCEL_PATH,
    field_page,
    file_url,
    visible_parcel,
)
from common.downloads import stored_file_response
from office.access import EVERYONE, allow, signed_in
from office.pages import run_action


@allow(*APPRAISERS)
def add_photos(request: HttpRequest, pk: int, number: int) -> HttpResponseBase:
    claim, parcel = visible_parcel(request, pk, number)
    return field_page(
        request,
        claim,
        parcel,
        PhotoForm,
        lambda data: photos.add_photos(claim=claim, parcel=parcel, by=signed_in(request), **data),
        title=_("Add photos"),
        done=_("The photos are stored."),
    )


@allow(*EVERYONE)
def photo(request: HttpRequest, pk: int, small: bool = False) -> HttpResponseBase:
    found = get_object_or_404(Photo.objects.visible_to(signed_in(request)), pk=pk)
    file, kind = (found.thumbnail, "jpeg") if small else (found.file, found.kind)
    return stored_file_response(file, f"{found}.{kind}", f"image/{kind}", inline=True)


@allow(*APPRAISERS)
def remove_photo(request: HttpRequest, pk: int) -> HttpResponseBase:
    user = signed_in(request)
    found = get_object_or_404(Photo.objects.visible_to(user), pk=pk)
    return run_action(
        request,
        lambda: photos.remove_photo(photo=found, by=user),
        done=_("The photo is removed."),
        back=file_url(found.claim, found.parcel),
    )


urlpatterns = [
    path(f"{PARCEL_PATH}fotos/", add_photos, name="add_photos"),
    path("expedientes/fotos/<int:pk>/", photo, name="photo"),
    path("expedientes/fotos/<int:pk>/miniatura/", photo, {"small": True}, "thumbnail"),
    path("expedientes/fotos/<int:pk>/quitar/", remove_photo, name="remove_photo"),
]
