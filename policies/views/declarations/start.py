"""Choosing where a new declaration goes. A link's parcel is carried on to the form."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext_lazy as _

from office.access import allow, signed_in
from office.models import Role
from office.navigation import Group, MenuItem
from office.pages import form_page
from policies.forms.declarations.form import StartForm
from policies.models import Colectivo
from policies.services.declarations import open_colectivo
from policies.services.declarations.open_lines import cooperative_lines
from policies.views.declarations.form import form_url
from tariffs.models import Line


@allow(Role.CLERK, Role.STAFF)
def start_declaration(request: HttpRequest) -> HttpResponseBase:
    user, code = signed_in(request), request.GET.get("line", "")

    def to_form(line: Line, colectivo: Colectivo | None) -> HttpResponse:
        carried = request.GET.copy()
        if code != line.code:
            carried.clear()
        return redirect(f"{form_url(line, colectivo)}?{carried.urlencode()}".rstrip("?"))

    def start(data: dict[str, Any]) -> HttpResponse:
        return to_form(data["line"], open_colectivo(by=user, **data) if data["tomador"] else None)

    if request.method == "GET" and not user.works_for_pool and code.isprintable():
        own = Colectivo.objects.visible_to(user).filter(line__code=code).first()
        if own:
            return to_form(own.line, own)
    return form_page(
        request,
        StartForm,
        start,
        title=_("New declaration"),
        intro=_("If the tomador has no colectivo in the line yet, it is opened now."),
        submit=_("Continue"),
        back="policies:applications",
        template="policies/declarations/start.html",
        context={"cooperative_lines": cooperative_lines()},
        initial={"line": code},
        user=user,
    )


urlpatterns = [path("declaraciones/nueva/", start_declaration, name="start_declaration")]
menu = [MenuItem(_("New declaration"), "policies:start_declaration", Group.POLICIES, "plus", 5)]
