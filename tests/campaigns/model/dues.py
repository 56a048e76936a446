"""What each payee is owed, and each tomador."""

from collections import Counter


def families(policies):
    """Each policy with its substitutes."""
    return [[each for each in policies if each.first is p] for p in policies if not p.replaces]


def last_payee(policy):
    return policy.payees.get("assignee") or policy.payees.get("beneficiary") or policy.tomador


def dues(line, family, withheld):
    """By NIF, once the premium `withheld` from each policy's indemnity is taken."""
    owed, loan = Counter(), family[0].loan
    for policy in family:
        left = max(0, line.indemnity(policy) - withheld[policy.pk])
        if lender := policy.payees.get("lender"):
            repaid = min(loan, left)
            owed[lender] += repaid
            loan, left = loan - repaid, left - repaid
        owed[last_payee(policy)] += left
    return +owed


def credit(line, policies):
    """What was paid in for these policies beyond their cost. It is negative while they owe."""
    bills = {bill for policy in policies for bill in (policy.bill, policy.balance) if bill}
    paid = sum(paid.amount for bill in bills for paid in bill.payments)
    return paid - sum(map(line.cost, policies))
