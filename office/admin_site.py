"""The Django admin, open to staff. Each model's admin says what they may do there."""

from typing import Any

from django.apps import apps
from django.conf import settings
from django.contrib import admin
from django.contrib.admin.apps import AdminConfig
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _


class OfficeAdminSite(admin.AdminSite):
    site_header = site_title = "Tempero"
    index_title = _("Stored data")
    # Our tables are wide, and the index already lists every model.
    enable_nav_sidebar = False

    def has_permission(self, request: HttpRequest) -> bool:
        return getattr(request.user, "works_for_pool", False)

    def login(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        """There is one way in, so that its lockout and second step cannot be skirted."""
        return redirect("office:sign_in")

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return redirect("office:change_password")


class OfficeAdminConfig(AdminConfig):
    default_site = "office.admin_site.OfficeAdminSite"

    def ready(self) -> None:
        """All our models and no library's: groups grant nothing here, and devices hold secrets."""
        from office.admin.base import ReadOnlyAdmin

        super().ready()
        for model in apps.get_models():
            ours = model._meta.app_label in settings.PROJECT_APPS
            ours = ours and getattr(model, "IN_ADMIN", True)
            if ours and not admin.site.is_registered(model):
                admin.site.register(model, ReadOnlyAdmin)
            elif not ours and admin.site.is_registered(model):
                admin.site.unregister(model)
