"""The search box of the top bar."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from claims.services.overview.search import search
from office.access import EVERYONE, allow, signed_in


@allow(*EVERYONE)
def search_page(request: HttpRequest) -> HttpResponse:
    query = request.GET.get("buscar", "").strip()[:100]
    results = search(query, signed_in(request))
    if record := results.only_hit:
        return redirect(record)
    return render(
        request, "claims/overview/search.html", {"sought": query, "groups": results.groups}
    )


urlpatterns = [path("buscar/", search_page, name="search")]
