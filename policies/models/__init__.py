from policies.models.accounts import AccountStep
from policies.models.adjustments import Adjustment, ReceiptShare, Refund
from policies.models.api import ApiToken, IdempotencyKey
from policies.models.bank import BankAccount, BankLine, BankLink, BankPeriod, BankStatement
from policies.models.cooperatives import CooperativeCover, CooperativeMember
from policies.models.declarations import Application, Colectivo, Parcel, Payee
from policies.models.endorsements import ChangeRequest, Endorsement
from policies.models.ledger import Account, LedgerEntry, Period
from policies.models.parties import Clerk, EarlierDetails, Insured, Tomador
from policies.models.payments import Allocation, Clearing, Payment, Reversal, Slip
from policies.models.remesas import Remesa
from policies.models.uploads import RememberedColumns, Upload

__all__ = [
    "Account",
    "AccountStep",
    "Adjustment",
    "Allocation",
    "ApiToken",
    "Application",
    "BankAccount",
    "BankLine",
    "BankLink",
    "BankPeriod",
    "BankStatement",
    "ChangeRequest",
    "Clearing",
    "Clerk",
    "Colectivo",
    "CooperativeCover",
    "CooperativeMember",
    "EarlierDetails",
    "Endorsement",
    "IdempotencyKey",
    "Insured",
    "LedgerEntry",
    "Parcel",
    "Payee",
    "Payment",
    "Period",
    "ReceiptShare",
    "Refund",
    "RememberedColumns",
    "Remesa",
    "Reversal",
    "Slip",
    "Tomador",
    "Upload",
]
