"""An earlier plan's colectivo, entered again as unsigned drafts at a later plan's terms."""

from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.chunks import chunks
from common.errors import Problem, Refusal
from common.money import Currency, convert
from office.models import User
from office.services import audit
from policies.models import Application, Colectivo
from policies.models.declarations import LIVE
from policies.services.declarations import Entry, declare, version_in_use
from policies.services.declarations.checking import EntryChecker
from policies.services.declarations.drafts import at_terms, with_facts
from policies.services.declarations.open_lines import crop_lines
from policies.services.locks import lock_tomador
from tariffs.models import Line


@dataclass(frozen=True)
class Figures:
    """A member's rate, premium and amount payable, before or after renewal.

    In units of the new line's currency. `rate` is the parcels' mean, weighted by capital.
    """

    rate: Decimal
    premium: int
    payable: int

    @classmethod
    def of(
        cls, capital: Decimal, premium: Decimal, payable: Decimal, source: Currency, to: Currency
    ) -> "Figures":
        amounts = (to.to_units(convert(each, source, to)) for each in (premium, payable))
        return cls((premium * 100 / capital).quantize(Decimal("0.01"), ROUND_HALF_UP), *amounts)


@dataclass
class Renewal:
    """One member's renewal, with its new figures or the reason why it cannot be made."""

    entry: Entry
    currency: Currency
    before: Figures
    converted: list[tuple[Decimal, Decimal]]
    after: Figures | None = None
    obstacle: str = ""

    @property
    def difference(self) -> int | None:
        return self.after.payable - self.before.payable if self.after else None


def later_lines(colectivo: Colectivo) -> list[Line]:
    """The lines that it can be renewed in, newest first."""
    own = colectivo.line
    return [
        line
        for line in crop_lines()
        if line.family == own.family and line.plan_year > own.plan_year
    ]


def earlier_colectivo(colectivo: Colectivo) -> Colectivo | None:
    """The same tomador's colectivo in the latest earlier plan of that insurance."""
    line = colectivo.line
    earlier = colectivo.tomador.colectivos.filter(
        line__family=line.family, line__plan_year__lt=line.plan_year, applications__state__in=LIVE
    )
    return earlier.select_related("line").order_by("-line__plan_year", "-pk").first()


def preview_renewal(*, source: Colectivo, line: Line, today: date) -> list[Renewal]:
    """Work out each member's renewal in a later line.

    Those who cannot be renewed come first. It writes nothing.
    """
    if line not in later_lines(source):
        raise Refusal(_("A colectivo is renewed in a later plan of the same insurance."))
    renewals = _candidates(source, line)
    present = set(
        Application.objects.filter(
            colectivo__tomador=source.tomador_id, line=line, state__in=LIVE
        ).values_list("nif", flat=True)
    )
    left = renewals
    # Whoever drops out makes the colectivo smaller, which may lower the others' bonus.
    while left:
        count = len(present | {each.entry.insured.nif for each in left})
        _price(left, EntryChecker(line, source.tomador_id, count, today))
        left = [each for each in left if each.after]
        if count == len(present | {each.entry.insured.nif for each in left}):
            break
    return sorted(renewals, key=lambda each: not each.obstacle)


@transaction.atomic
def renew(*, source: Colectivo, line: Line, today: date, by: User | None) -> Colectivo:
    """Enter everyone who can be renewed. Doing it again adds nobody twice."""
    lock_tomador(source.tomador_id)
    renewals = preview_renewal(source=source, line=line, today=today)
    entries = [each.entry for each in renewals if each.after]
    if not entries:
        raise Refusal(_("Nobody is left to renew."))
    colectivo = declare(
        line=line, tomador=source.tomador, entries=entries, today=today, by=by, updates_drafts=False
    ).colectivo
    assert colectivo is not None
    action = gettext_noop("Renewed from %(line)s. Drafts: %(count)s. Left out: %(left)s")
    left = len(renewals) - len(entries)
    audit.record(by, action, colectivo, line=str(source.line), count=len(entries), left=left)
    return colectivo


def _candidates(source: Colectivo, line: Line) -> list[Renewal]:
    terms, old = version_in_use(line).terms, source.line.currency
    members = source.applications.filter(state__in=LIVE, is_substitute=False).order_by(
        "insured__search_text", "pk"
    )
    amounts = {
        pk: [old.from_units(each) for each in units]
        for pk, *units in members.values_list("pk", "capital", "premium", "payable")
    }
    renewals = []
    for pk, insured, tenure, facts in with_facts(members):
        declaration = at_terms(facts, terms)._replace(signed_on=None, late_signing_agreed=False)
        pairs = zip(facts.priced, declaration.parcels, strict=True)
        converted = {
            (was.price, now.price)
            for was, now in pairs
            if now.price is not None and old is not line.currency
        }
        capital, premium, payable = amounts[pk]
        before = Figures.of(capital, premium, payable, old, line.currency)
        entry = Entry(insured, declaration, tenure)
        renewals.append(Renewal(entry, line.currency, before, sorted(converted)))
    return renewals


def _price(renewals: list[Renewal], checker: EntryChecker) -> None:
    currency = checker.line.currency
    for chunk in chunks(renewals):
        entries = [each.entry for each in chunk]
        checker.look_up(entries)
        results = checker.check_each(entries, updates_drafts=False)
        for renewal, result in zip(chunk, results, strict=True):
            if isinstance(result, Refusal):
                renewal.after, renewal.obstacle = None, " ".join(map(_worded, result.problems))
            elif new := result.receipt:
                renewal.after = Figures.of(
                    new.capital, new.premium, new.payable, currency, currency
                )


def _worded(problem: Problem) -> str:
    parcel = _("Parcel %(number)s") % {"number": problem.row}
    return f"{parcel}: {problem.message}" if problem.row else problem.message
