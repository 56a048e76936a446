from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _

from common import append_only, lookups, tuning


class OfficeConfig(AppConfig):
    name = "office"
    verbose_name = _("Office")

    def ready(self) -> None:
        from office.sessions import note_sign_in

        user_logged_in.connect(note_sign_in)
        post_migrate.connect(append_only.lock, sender=self)
        post_migrate.connect(tuning.apply, sender=self)
        lookups.register()
