from django.contrib import admin

from office.admin.base import ReadOnlyAdmin
from policies.models import BankAccount, BankLine, BankPeriod, BankStatement


@admin.register(BankStatement)
class BankStatementAdmin(ReadOnlyAdmin):
    list_display = ("file_name", "entered_at", "imported_at")
    search_fields = ("file_name",)
    # Uploads have no public address to link to.
    exclude = ("file",)


@admin.register(BankPeriod)
class BankPeriodAdmin(ReadOnlyAdmin):
    list_display = ("account", "currency_code", "starts_on", "ends_on")
    search_fields = ("account",)


@admin.register(BankAccount)
class BankAccountAdmin(ReadOnlyAdmin):
    list_display = ("iban", "is_pools")
    search_fields = ("iban",)


@admin.register(BankLine)
class BankLineAdmin(ReadOnlyAdmin):
    list_display = ("id", "booked_on", "hundredths", "currency_code", "state", "reason")
    list_filter = ("state", "reason")
    search_fields = ("search_text",)
