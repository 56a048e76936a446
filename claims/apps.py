from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate
from django.utils.translation import gettext_lazy as _


class ClaimsConfig(AppConfig):
    name = "claims"
    verbose_name = _("Claims")

    def ready(self) -> None:
        from claims.services.closing import guard

        pre_migrate.connect(guard.lift, sender=self)
        post_migrate.connect(guard.install, sender=self)
