"""What a record remembers of the sheets that gave it."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Imported(models.Model):
    """A record that a sheet may give, and give again.

    While `as_imported`, the record is what its sheet said, so a first import stores one flag.
    Whatever first changes it copies that into `sheets_said`. Both are empty if no sheet is known.
    """

    as_imported = models.BooleanField(_("as its sheet gave it"), null=True, editable=False)
    # Each cell's values as text, the latest last.
    sheets_said = models.JSONField(_("what its sheets said"), null=True, editable=False)

    class Meta:
        abstract = True
