from django.contrib import admin

from claims.models import RunChunk, RunItem, Settlement, SettlementRun
from office.admin.base import ReadOnlyAdmin


@admin.register(Settlement)
class SettlementAdmin(ReadOnlyAdmin):
    list_display = ("__str__", "line", "tomador", "booked_on", "indemnity", "amount")
    list_filter = ("line", "basis")
    search_fields = ("claim__application__nif__exact",)


@admin.register(SettlementRun)
class SettlementRunAdmin(ReadOnlyAdmin):
    list_display = ("__str__", "line", "on", "origin", "is_preview", "state", "finished_at")
    list_filter = ("state", "origin", "is_preview", "line")


@admin.register(RunChunk)
class RunChunkAdmin(ReadOnlyAdmin):
    list_display = ("id", "run", "size", "failures", "settled", "set_aside", "finished_at")


@admin.register(RunItem)
class RunItemAdmin(ReadOnlyAdmin):
    list_display = ("run", "claim", "outcome", "amount", "holds")
    list_filter = ("outcome",)
