from claims.models.actas import Acta, ServedActa
from claims.models.appraisals import Appraisal, Loss
from claims.models.batches import BatchFile, BatchItem, PaidTo, PayoutBatch, Transfer
from claims.models.checks import BooksCheck, Explanation
from claims.models.claims import Claim
from claims.models.closes import Close
from claims.models.cooperatives import CostsActa, CostsAppraisal, LossEstimate, MemberResult
from claims.models.disputes import Dispute, Expert, ExpertReport, Side
from claims.models.inspections import Inspection, Photo
from claims.models.notices import Notice, Storm
from claims.models.payouts import Overpayment, Payout, PayoutReturn, Recovery
from claims.models.requests import DocumentRequest
from claims.models.runs import RunChunk, RunItem, SettlementRun
from claims.models.settlements import Settlement
from claims.models.summaries import Summary, SummaryRow
from claims.models.visits import Visit

__all__ = [
    "BatchFile",
    "BatchItem",
    "PaidTo",
    "PayoutBatch",
    "Transfer",
    "Overpayment",
    "Payout",
    "PayoutReturn",
    "Recovery",
    "Acta",
    "Appraisal",
    "BooksCheck",
    "Claim",
    "Close",
    "CostsActa",
    "CostsAppraisal",
    "Dispute",
    "DocumentRequest",
    "Expert",
    "ExpertReport",
    "Explanation",
    "Inspection",
    "Loss",
    "LossEstimate",
    "MemberResult",
    "Notice",
    "Photo",
    "RunChunk",
    "RunItem",
    "ServedActa",
    "Settlement",
    "SettlementRun",
    "Side",
    "Storm",
    "Summary",
    "SummaryRow",
    "Visit",
]
