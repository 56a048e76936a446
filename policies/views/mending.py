"""Mending an upload's cells on its page, and leaving its faulty part out."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.urls import path
from django.utils import timezone

from common.errors import Refusal
from office.access import DESK, allow, signed_in
from office.pages import run_action
from policies.forms.uploads import MendsForm
from policies.models import Upload
from policies.services import mending
from policies.views.uploads import visible_upload


def _act(
    request: HttpRequest, upload: Upload, service: Callable[..., Upload], **arguments: Any
) -> HttpResponseBase:
    today, user = timezone.localdate(), signed_in(request)
    return run_action(
        request, lambda: service(upload=upload, today=today, by=user, **arguments), back=upload
    )


@allow(*DESK)
def mend(request: HttpRequest, pk: int, revision: int) -> HttpResponseBase:
    upload = visible_upload(request, pk)
    form = MendsForm(cells=upload.faulty_cells, data=request.POST)

    def save(**arguments: Any) -> Upload:
        if not form.is_valid():
            raise Refusal(" ".join(str(each) for found in form.errors.values() for each in found))
        return mending.mend_cells(texts=form.texts(), **arguments)

    return _act(request, upload, save, revision=revision)


@allow(*DESK)
def take_back(request: HttpRequest, pk: int, revision: int) -> HttpResponseBase:
    upload = visible_upload(request, pk)
    cells = {f"{m['row']}-{m['column']}": (m["row"], m["column"]) for m in upload.mends}
    cell = cells.get(request.POST.get("cell", ""), (0, 0))
    return _act(request, upload, mending.take_back, revision=revision, cell=cell)


@allow(*DESK)
def choose_sound(request: HttpRequest, pk: int, revision: int) -> HttpResponseBase:
    upload, sound_only = visible_upload(request, pk), "whole" not in request.POST
    return _act(request, upload, mending.choose_sound, revision=revision, sound_only=sound_only)


urlpatterns = [
    path("hojas/<int:pk>/corregir/<int:revision>/", mend, name="mend_upload"),
    path("hojas/<int:pk>/deshacer/<int:revision>/", take_back, name="take_back_mend"),
    path("hojas/<int:pk>/sin-errores/<int:revision>/", choose_sound, name="upload_sound_part"),
]
