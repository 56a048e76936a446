"""The remesa that a sheet's new applications go into as they are stored."""

from functools import cached_property

from stdnum.iso7064 import mod_97_10

from common.bulk import reserve_ids
from policies.models import Remesa


class PendingRemesa:
    """A remesa still to be issued, whose applications are stored as sent from the start.

    That saves writing each of them twice. `remesas.bill_batch` must follow in the same transaction.
    """

    @cached_property
    def remesa_id(self) -> int:
        return reserve_ids(Remesa, 1)[0]


def remesa_reference(pk: int) -> str:
    """The payment reference of the remesa with this key.

    ISO 11649, in twelve characters, which a Norma 43 field holds whole.
    """
    number = f"{pk:08d}"
    return f"RF{mod_97_10.calc_check_digits(number + 'RF')}{number}"
