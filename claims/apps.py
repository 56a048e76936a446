from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate
from django.utils.translation import gettext_lazy as _


class ClaimsConfig(AppConfig):
    name = "claims"
    verbose_name = _("Claims")

    def ready(self) -> None:
        from claims.services.closing import guard
        from claims.services.locks import follow_applications
        from policies.services.pricing import revising

        revising.connect(follow_applications)
        pre_migrate.connect(guard.lift, sender=self)
        post_migrate.connect(guard.install, sender=self)
