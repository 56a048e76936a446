"""What a remesa would come to, before it is sent."""

from collections import Counter
from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from common.chunks import chunks
from office.models import User
from policies.models import Colectivo, Tomador
from policies.models.declarations import AMOUNTS
from policies.services.declarations.facts import load_facts
from policies.services.declarations.open_lines import fresh_terms
from policies.services.declarations.pricing import receipt_amounts
from policies.services.declarations.review import Doubts
from policies.services.declarations.statement import without_statement
from policies.services.remesas.doubts import review_drafts
from policies.services.remesas.payment_terms import pay_by
from policies.services.remesas.sending import Drafts, chosen_drafts, size_with
from policies.services.sums import totals
from tariffs import rules
from tariffs.models import Line, LineVersion
from tariffs.wording import worded


class RemesaQuote(NamedTuple):
    """The size, bonus, amounts and last payment day that a remesa would have."""

    applications: int
    insured_count: int | None
    bonus_pct: Decimal
    amounts: dict[str, int]
    pay_by: date | None
    without_statement: int = 0


def quote_remesa(colectivo: Colectivo, application_ids: Collection[int] | None) -> RemesaQuote:
    """Work out what sending these drafts would come to.

    Refuses what sending would refuse, and writes nothing.
    """
    parts, owner = chosen_drafts(colectivo.tomador, colectivo.line, application_ids)
    count = size_with(owner, parts)
    sums: Counter[str] = Counter()
    for part in parts:
        for version_id, quoted in part.values_list("version_id", "insured_count").distinct():
            group = part.filter(version_id=version_id, insured_count=quoted)
            terms = LineVersion.objects.get(pk=version_id).terms
            same = len({rules.collective_bonus_pct(terms, size) for size in (quoted, count)}) == 1
            sums.update(totals(group) if same else _priced(group, count))
    last_days = [day for part in parts if (day := pay_by(colectivo.line_id, part))]
    return RemesaQuote(
        sum(part.count() for part in parts),
        count,
        rules.collective_bonus_pct(fresh_terms(colectivo.line_id), count),
        dict(sums),
        min(last_days, default=None),
        sum(without_statement(part).count() for part in parts),
    )


def review_remesa(
    tomador: Tomador, line: Line, application_ids: Collection[int] | None, user: User | None
) -> Doubts:
    """The warnings that sending these drafts would go over."""
    parts, _colectivo = chosen_drafts(tomador, line, application_ids)
    return review_drafts(line, tomador.pk, parts, user)


def _priced(drafts: Drafts, insured_count: int | None) -> Counter[str]:
    sums: Counter[str] = Counter()
    for chunk in chunks(drafts.values_list("pk", flat=True)):
        for facts in load_facts(chunk).values():
            with worded():
                receipt = rules.price(
                    facts.book, facts.declaration._replace(insured_count=insured_count)
                )
            amounts = receipt_amounts(receipt, facts.book.terms.currency)
            sums.update(dict(zip(AMOUNTS, amounts, strict=True)))
    return sums
