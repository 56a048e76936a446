"""The office's own models."""

from django.contrib import admin

from office.admin.base import ReadOnlyAdmin
from office.models import AuditEntry, DemoOffice, Job, LoginControl, User


@admin.register(User)
class UserAdmin(ReadOnlyAdmin):
    list_display = ("username", "first_name", "last_name", "role", "is_active", "last_login")
    list_filter = ("role", "is_active")
    search_fields = ("search_text",)
    exclude = ("password", "groups", "user_permissions", "is_staff")


@admin.register(LoginControl)
class LoginControlAdmin(ReadOnlyAdmin):
    list_display = ("login", "entered_by", "how", "since", "until")
    list_select_related = ("login", "entered_by")


@admin.register(AuditEntry)
class AuditEntryAdmin(ReadOnlyAdmin):
    list_display = ("at", "user", "subject_type", "summary", "text")
    list_select_related = ("user",)
    search_fields = ("search_text",)


@admin.register(Job)
class JobAdmin(ReadOnlyAdmin):
    list_display = ("__str__", "state", "created_by", "created_at", "finished_at")
    list_select_related = ("created_by",)
    list_filter = ("state",)


@admin.register(DemoOffice)
class DemoOfficeAdmin(ReadOnlyAdmin):
    list_display = ("loaded_on",)
