"""Each of the wiring's `SCREENS` brings its own `urlpatterns`, named under its app."""

from django.conf import settings
from django.contrib import admin
from django.urls import URLPattern, include, path

from common.wiring import wired
from config.api import urls as api
from config.api.callers import PREFIX


def _patterns_of(app: str) -> list[URLPattern]:
    own = [module for module in wired("SCREENS") if module.__name__.startswith(f"{app}.")]
    return [pattern for module in own for pattern in getattr(module, "urlpatterns", ())]


urlpatterns = [
    path("admin/", admin.site.urls),
    path(PREFIX, api.patterns()),
    *(path("", include((_patterns_of(app), app))) for app in settings.PROJECT_APPS),
]
