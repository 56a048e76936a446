from django.contrib import admin

from office.admin.base import ReadOnlyAdmin
from policies.models import (
    AccountStep,
    Application,
    Clerk,
    Colectivo,
    EarlierDetails,
    Insured,
    Parcel,
    Payee,
    Tomador,
)


@admin.register(Tomador)
class TomadorAdmin(ReadOnlyAdmin):
    list_display = ("name", "nif", "kind", "email")
    list_filter = ("kind",)
    search_fields = ("search_text",)


@admin.register(Clerk)
class ClerkAdmin(ReadOnlyAdmin):
    list_display = ("user", "tomador")
    search_fields = ("user__search_text", "tomador__search_text")


@admin.register(Insured)
class InsuredAdmin(ReadOnlyAdmin):
    list_display = ("name", "nif", "tomador")
    search_fields = ("search_text",)


@admin.register(EarlierDetails)
class EarlierDetailsAdmin(ReadOnlyAdmin):
    list_display = ("name", "insured", "tomador", "entered_at", "reissued_on")
    search_fields = ("name",)


@admin.register(Colectivo)
class ColectivoAdmin(ReadOnlyAdmin):
    list_display = ("id", "tomador", "line", "closed_on")
    list_filter = ("line",)
    search_fields = ("tomador__search_text",)


@admin.register(Application)
class ApplicationAdmin(ReadOnlyAdmin):
    list_display = ("id", "nif", "insured", "line", "state", "signed_on")
    list_filter = ("state", "line")
    search_fields = ("insured__search_text",)


@admin.register(Parcel)
class ParcelAdmin(ReadOnlyAdmin):
    list_display = ("application", "number", "municipality", "crop", "area_ha", "rate")
    search_fields = ("application__nif",)


@admin.register(Payee)
class PayeeAdmin(ReadOnlyAdmin):
    list_display = ("name", "nif", "kind", "application")
    list_filter = ("kind",)
    search_fields = ("nif", "name")


@admin.register(AccountStep)
class AccountStepAdmin(ReadOnlyAdmin):
    list_display = ("account", "nif", "kind", "entered_by", "entered_at")
    list_select_related = ("entered_by",)
    search_fields = ("account__exact",)
