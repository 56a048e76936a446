from django.contrib import admin

from claims.models import Claim, Notice
from office.admin.base import ReadOnlyAdmin


@admin.register(Claim)
class ClaimAdmin(ReadOnlyAdmin):
    list_display = ("reference", "application", "adjuster", "settled")
    list_select_related = ("application", "adjuster")
    search_fields = ("=application__nif",)


@admin.register(Notice)
class NoticeAdmin(ReadOnlyAdmin):
    list_display = ("reference", "contact_name", "risk", "occurred_on", "notified_on", "state")
    list_filter = ("state",)
    search_fields = ("=claim__application__nif",)
