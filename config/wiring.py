"""What the packages plug into one another, by dotted name. `common.wiring.wired` loads each list.

A subject imports only from those before it. What must flow back is named here, so a search finds
it, and moving it without changing this file is an error.
"""

# Called with the applications that are about to change.
APPLICATIONS_CHANGING = ("claims.services.settlement.revisions:mark_settled_claims",)

# Called in this order at the end of a correction, with its applications' keys, `today` and `by`.
FACTS_CHANGED = (
    "policies.services.payments.cover:rework_cover",
    "policies.services.payments.refunded:reclaim_refunded",
    "policies.services.cooperatives.reinstating:reinstate_paid",
    "policies.services.cooperatives.reinstating:reinstate_unpaid",
    "claims.services.settlement.revisions:mark_unperfected",
    "claims.services.notices.following:follow_facts",
    "claims.services.actas.serving:void_outdated",
    "claims.services.payouts.balances:follow_facts",
)

# Each takes applications' keys, and gives pairs of a key and a figure of its position.
POSITION_PARTS = (
    "policies.services.cooperatives.reinstating:coming_cancellations",
    "claims.services.settlement.position:claim_figures",
    "claims.services.payouts.positions:money_figures",
)

# Called with the parcels whose notices or harvest are about to be corrected.
PARCELS_CORRECTING = ("claims.services.appraisals.acta_contents:keep_signed_of",)

# Called with the parcels whose notices or harvest are about to change, for any cause.
PARCELS_CHANGING = ("claims.services.appraisals.sheet_history:remember_findings",)

# Each may veto an endorsement, and says what the application's losses come to.
ENDORSEMENT_WATCHERS = ("claims.services.settlement.endorsements:WATCHER",)

# Called with a payment that has just been reversed.
PAYMENT_REVERSED = ("policies.services.bank.queue:release",)

# Called with a payment that has just been corrected, and the one recorded in its place.
PAYMENT_CORRECTED = ("policies.services.bank.queue:relink",)

# Called with a refund whose cash has already left, and the reversal that would recover that cash.
REFUND_PAID_BEFORE = ("claims.services.payouts.recoveries:keep_refund",)

# Each gives the keys of applications whose indemnity is known to be wrong, and must not be paid.
WRONGLY_SETTLED = ("claims.services.books.holds:wrongly_settled",)

# Each says whether any of some applications has a notice that keeps its remesa from withdrawal.
NOTICES_STANDING = ("claims.services.notices.claims:has_live_notice",)

# Called with an acta that the insured has just answered. One may refuse the answer.
ACTA_ANSWERED = ("claims.services.disputes.answers:follow_answer",)

# Called with the claims that have just had a further settlement.
CLAIMS_SETTLED_AGAIN = ("claims.services.payouts.balances:refresh_claims",)

# In the order in which the daily job enforces them: a policy is voided before its claim is seen.
DEADLINE_SOURCES = (
    "policies.services.cooperatives.deadlines:sources",
    "policies.services.endorsements.deadlines:sources",
    "policies.services.payments.deadlines:sources",
    "policies.services.remesas.deadlines:sources",
    "claims.services.disputes.deadlines:sources",
    "claims.services.actas.deadlines:sources",
    "claims.services.settlement.deadlines:sources",
    "claims.services.notices.deadlines:sources",
    "claims.services.notices.request_deadlines:sources",
)

SHEET_KINDS = (
    "claims.services.appraisal_sheet.upload:kind",
    "policies.services.colectivo_sheet.upload:kind",
)

PRINTOUTS = (
    "policies.services.documents.printouts:Declarations",
    "policies.services.documents.printouts:Certificates",
    "policies.services.documents.printouts:Receipts",
    "policies.services.documents.printouts:RemesaList",
    "claims.services.notices.printouts:Acknowledgements",
    "claims.services.settlement.printouts:Statements",
    "claims.services.payouts.printouts:TransferBreakdown",
)

# The worker imports them, and beat takes each one's `schedule`.
TASK_MODULES = (
    "claims.tasks.books",
    "claims.tasks.closing",
    "claims.tasks.dashboard",
    "claims.tasks.payouts",
    "claims.tasks.settlement",
    "policies.tasks.bank",
    "policies.tasks.idempotency",
    "policies.tasks.impact",
    "policies.tasks.large_remesas",
    "policies.tasks.printing",
    "policies.tasks.renewal",
    "policies.tasks.uploads",
    "office.tasks.deadlines",
    "office.tasks.health",
    "office.tasks.jobs",
    "office.tasks.mail",
    "office.tasks.sessions",
)

# Each brings any of `urlpatterns`, `menu`, `panels`, `sections` and `queues`.
SCREENS = (
    "claims.views.notices.corrections",
    "claims.views.notices.giving",
    "claims.views.notices.grounds",
    "claims.views.notices.lists",
    "claims.views.notices.pages",
    "claims.views.notices.storms",
    "claims.views.fieldwork.assignment",
    "claims.views.fieldwork.bulk_actions",
    "claims.views.fieldwork.inspections",
    "claims.views.fieldwork.photos",
    "claims.views.fieldwork.rounds",
    "claims.views.fieldwork.visits",
    "claims.views.appraisals.findings",
    "claims.views.appraisals.parcels",
    "claims.views.appraisal_sheet",
    "claims.views.disputes.experts",
    "claims.views.disputes.mending",
    "claims.views.disputes.overview",
    "claims.views.disputes.reports",
    "claims.views.cooperatives.results",
    "claims.views.cooperatives.valuation",
    "claims.views.actas",
    "claims.views.settlement.readiness",
    "claims.views.settlement.runs",
    "claims.views.settlement.statements",
    "claims.views.payouts.batches",
    "claims.views.payouts.owed",
    "claims.views.payouts.transfers",
    "claims.views.closing",
    "claims.views.books",
    "claims.views.dashboard",
    "claims.views.overview.claim",
    "claims.views.overview.deadlines",
    "claims.views.overview.insured_export",
    "claims.views.overview.panels",
    "claims.views.overview.search",
    "policies.views.uploads",
    "policies.views.mending",
    "policies.views.printing",
    "policies.views.parties.api_tokens",
    "policies.views.parties.earlier",
    "policies.views.parties.ibans",
    "policies.views.parties.insured",
    "policies.views.parties.tomadores",
    "policies.views.declarations.applications",
    "policies.views.declarations.colectivos",
    "policies.views.declarations.deadlines",
    "policies.views.declarations.drafts",
    "policies.views.declarations.estimates",
    "policies.views.declarations.form",
    "policies.views.declarations.impact",
    "policies.views.declarations.lists",
    "policies.views.declarations.panels",
    "policies.views.declarations.renewal",
    "policies.views.declarations.start",
    "policies.views.remesas.lists",
    "policies.views.remesas.pages",
    "policies.views.remesas.sections",
    "policies.views.remesas.sending",
    "policies.views.colectivo_sheet",
    "policies.views.payments.corrections",
    "policies.views.payments.pages",
    "policies.views.payments.sections",
    "policies.views.documents",
    "policies.views.bank.accounts",
    "policies.views.bank.lines",
    "policies.views.bank.statements",
    "policies.views.endorsements.lists",
    "policies.views.endorsements.pages",
    "policies.views.endorsements.requests",
    "policies.views.endorsements.rises",
    "policies.views.cooperatives.covers",
    "policies.views.cooperatives.members",
    "tariffs.views.drafts",
    "tariffs.views.estimator",
    "tariffs.views.lines",
    "tariffs.views.opening",
    "tariffs.views.places",
    "tariffs.views.rate_editing",
    "tariffs.views.rate_list",
    "office.views.account",
    "office.views.agenda",
    "office.views.audit",
    "office.views.feeds",
    "office.views.health",
    "office.views.home",
    "office.views.jobs",
    "office.views.messages",
    "office.views.second_step",
    "office.views.sign_in",
    "office.views.users",
)
