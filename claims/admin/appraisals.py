from django.contrib import admin

from claims.models import Acta, Appraisal, Dispute, Inspection, Photo, ServedActa
from office.admin.base import ReadOnlyAdmin


@admin.register(Appraisal)
class AppraisalAdmin(ReadOnlyAdmin):
    list_display = ("claim", "parcel", "appraised_on", "agreement", "revision")
    list_filter = ("agreement",)
    search_fields = ("claim__application__nif",)


@admin.register(Inspection)
class InspectionAdmin(ReadOnlyAdmin):
    list_display = ("claim", "parcel", "number", "inspected_on", "damage_pct")
    search_fields = ("claim__application__nif",)


@admin.register(Photo)
class PhotoAdmin(ReadOnlyAdmin):
    list_display = ("claim", "parcel", "caption", "entered_at")
    # The files have no public address. "View on site" serves the photo.
    exclude = ("file", "thumbnail")


@admin.register(Acta)
class ActaAdmin(ReadOnlyAdmin):
    list_display = ("__str__", "outcome", "signed_on", "signer")
    list_filter = ("outcome",)
    search_fields = ("appraisal__claim__application__nif",)


@admin.register(Dispute)
class DisputeAdmin(ReadOnlyAdmin):
    list_display = ("__str__", "opened_on", "name_by", "closed_on", "outcome")
    list_filter = ("outcome",)
    search_fields = ("claim__application__nif",)


@admin.register(ServedActa)
class ServedActaAdmin(ReadOnlyAdmin):
    list_display = ("__str__", "served_at", "means", "state")
    list_filter = ("state",)
    search_fields = ("claim__application__nif",)
