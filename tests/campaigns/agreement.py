"""Where the product must agree with the model. A message starts with what kind of fault it is."""

from collections import Counter

from django.db.models import Sum

from claims.models import Claim, Notice, Payout, Recovery
from claims.services.books import differences
from policies.models import Account, Application, LedgerEntry, Payment, Remesa
from tests.campaigns.model import dues


class Disagreement(AssertionError):
    def __init__(self, kind, detail=""):
        super().__init__(f"{kind}: {detail}")
        self.kind = kind


def same(kind, subject, product, model):
    if product != model:
        raise Disagreement(kind, f"{subject} has {product}, and the model {model}")


def at_most(kind, subject, product, model):
    if product > model:
        raise Disagreement(kind, f"{subject} has {product}, and the model allows {model}")


def check(campaign):
    applications = Application.objects.defer("receipt_steps").in_bulk()
    for policy in campaign.policies:
        _check_cover(campaign, policy, applications[policy.pk])
    _check_claims(campaign)
    _check_balances(campaign)


def check_books():
    if found := differences():
        raise Disagreement(f"check_books finds {found[0].code}", found)


def _check_cover(campaign, policy, application):
    """When a policy lapses is the product's to say, but only where the model lets it."""
    rules, has_ended = campaign.rules, application.state in ("void", "cancelled")
    if has_ended and not (policy.ended or rules.may_lapse(policy, campaign.office.today)):
        raise Disagreement("ended without a ground", application)
    policy.ended = has_ended
    cover_from = application.cover_from if application.state == "in_force" else None
    same("cover", f"{application}, {application.state},", cover_from, rules.cover_from(policy))
    if not has_ended:
        same("premium", application, application.payable, rules.payable(policy))


def _check_claims(campaign):
    rules = campaign.rules
    states = dict(Notice.objects.values_list("pk", "state"))
    claims = {claim.application_id: claim for claim in Claim.objects.all()}
    for policy in campaign.policies:
        claim, counted = claims.get(policy.pk), rules.counted(policy)
        is_settled = claim and claim.is_settled
        for _plot, loss in policy.losses:
            state = states.pop(loss.pk)
            if is_settled and loss in counted:
                same("settled without a loss that counts", loss.pk, state, "appraised")
        if is_settled:
            same("indemnity", claim, claim.settled, rules.indemnity(policy))
    if unknown := [pk for pk, state in states.items() if state in Notice.STANDING]:
        raise Disagreement("a notice that nobody gave", unknown)


def _sums(rows, key, amount="amount"):
    return Counter(dict(rows.order_by().values_list(key).annotate(total=Sum(amount))))


def withheld():
    """The premium taken from each application's indemnity."""
    return _sums(Payment.objects.filter(method="indemnity", reversal=None), "application")


def _payouts():
    return Payout.objects.filter(returned=None)


def _recoveries():
    """A returned refund that the pool keeps moves no cash."""
    return Recovery.objects.filter(refund=None)


def _check_balances(campaign):
    """All that the books say is owed either way is what the model leaves after the cash moved."""
    settled = _sums(Claim.objects.all(), "application__tomador__nif", "settled")
    left = _sums(_payouts(), "tomador__nif")
    left.subtract(_sums(_recoveries(), "tomador__nif"))
    accounts = (
        Account.RECEIVABLE, Account.ON_ACCOUNT, Account.REFUNDS_DUE, Account.RECOVERABLE,
        Account.INDEMNITIES_DUE,
    )  # fmt: skip
    owed = _sums(LedgerEntry.objects.filter(credit__in=accounts), "tomador__nif")
    owed.subtract(_sums(LedgerEntry.objects.filter(debit__in=accounts), "tomador__nif"))
    for nif in (tomador.nif for tomador in campaign.office.tomadores):
        credit = dues.credit(campaign.rules, [p for p in campaign.policies if p.tomador == nif])
        same("balance", nif, owed[nif], credit + settled[nif] - left[nif])


def received(family):
    """What each NIF has had for these policies' losses, less what it gave back."""
    own = {"claim__application__in": [policy.pk for policy in family]}
    got = _sums(_payouts().filter(**own), "transfer__nif")
    for recovery in _recoveries().filter(**own):
        got[recovery.nif or family[0].tomador] -= recovery.amount
    return got


def check_batch(campaign, batch):
    """No cash has just left that the model does not owe."""
    payouts, taken = Payout.objects.filter(transfer__batch=batch), withheld()
    paid = set(payouts.values_list("claim__application", "transfer__nif"))
    for family in dues.families(campaign.policies):
        owed = dues.dues(campaign.rules, family, taken)
        for policy in family:
            for nif in (nif for pk, nif in paid if pk == policy.pk):
                at_most("paid a payee too much", nif, received([policy])[nif], owed[nif])
                if nif == policy.payees.get("lender"):
                    at_most("repaid a loan twice", nif, received(family)[nif], policy.first.loan)
    _check_refunds(campaign, payouts, taken)


def _check_refunds(campaign, payouts, taken):
    """A remesa's policies are refunded no more than was paid in for them beyond their cost."""
    bills = {b.pk: p.bill for p in campaign.policies for b in (p.bill, p.balance) if b}
    by_policy = {policy.pk: policy.bill for policy in campaign.policies}
    for remesa, pk in Remesa.objects.values_list("pk", "adjustments__application"):
        bills.setdefault(remesa, by_policy.get(pk))

    def by_bill(rows, *keys):
        sums = Counter()
        for *remesas, amount in rows.values_list(*keys, "amount"):
            sums[bills[next(filter(None, remesas))]] += amount
        return sums

    sources = ("refund__remesa", "refund__payment__remesas")
    refunded = by_bill(_payouts().filter(claim=None), *sources)
    refunded.subtract(by_bill(_recoveries().filter(claim=None), "reversal__payment__remesas"))
    for bill in by_bill(payouts.filter(claim=None), *sources):
        policies = [policy for policy in campaign.policies if policy.bill is bill]
        credit = dues.credit(campaign.rules, policies) + sum(taken[p.pk] for p in policies)
        credit += _owed_by_other_members(policies)
        at_most("refunded what was not paid", f"remesa {bill.pk}", refunded[bill], credit)


def _owed_by_other_members(policies):
    """One member's refund is not set off against another's debt, so a shared remesa has leeway."""
    others = [policy.pk for policy in policies] if len(policies) > 1 else []
    owing = Remesa.objects.filter(kind="balance", adjustments__application__in=others)
    return sum(remesa.owed for remesa in owing.distinct())


def check_closed(campaign):
    """Every payee has had exactly their due, and nobody owes anything."""
    taken = withheld()
    for family in dues.families(campaign.policies):
        got = {nif: amount for nif, amount in received(family).items() if amount}
        same(
            "payees at the close", family[0].pk, got, dict(dues.dues(campaign.rules, family, taken))
        )
    refunded = _sums(_payouts().filter(claim=None), "tomador__nif")
    refunded.subtract(_sums(_recoveries().filter(claim=None), "tomador__nif"))
    for nif in (tomador.nif for tomador in campaign.office.tomadores):
        own = [policy for policy in campaign.policies if policy.tomador == nif]
        credit = dues.credit(campaign.rules, own) + sum(taken[policy.pk] for policy in own)
        same("premiums at the close", nif, refunded[nif], credit)
