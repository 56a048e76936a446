"""The wall between tomadores."""

from typing import Self, TypeVar

from django.db import models

from office.models import Role, User
from office.models.users import tomador_id_of

M = TypeVar("M", bound=models.Model)


class TomadorQuerySet(models.QuerySet[M]):
    """Narrows records to those that a user may see.

    Pages, downloads and the API reach records only through `visible_to`.

    The model names its way to the tomador in `TOMADOR` (empty for the tomador itself) and, if
    adjusters may see it, its way to the assigned adjuster in `ADJUSTER`.
    """

    def visible_to(self, user: User) -> Self:
        if user.works_for_pool:
            return self
        # By its key, not through a join, so that the planner knows how large this tomador is.
        if tomador_id := tomador_id_of(user):
            return self.filter(**{getattr(self.model, "TOMADOR", "tomador") or "pk": tomador_id})
        if user.role == Role.ADJUSTER and (way := getattr(self.model, "ADJUSTER", None)):
            return self.filter(**{way: user})
        return self.none()
