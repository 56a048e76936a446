"""What stops a draft from being published, and what staff should know before they publish."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import starmap
from typing import NamedTuple

from django.utils.translation import gettext as _

from common.formats import format_date
from tariffs import places, rules
from tariffs.catalogue.rates import HEADERS, code_choices, describe
from tariffs.methods import line_method
from tariffs.models import LineVersion, TariffRate
from tariffs.wording import problems, risk_label, term_label


class Finding(NamedTuple):
    """`term` is where to mend it; empty if there is no one place."""

    message: str
    term: str = ""


class Check(NamedTuple):
    """A line with terms `missing` may be published, but takes no declarations."""

    blocking: list[Finding]
    missing: list[Finding]
    warnings: list[Finding]


def missing_terms(book: rules.Book) -> list[Finding]:
    return [Finding(term_label(term), term) for term in rules.missing(book)]


def check_draft(draft: LineVersion) -> Check:
    book = draft.book
    blocking = [Finding(p.message, p.field or "") for p in problems(rules.check_terms(book.terms))]
    blocking += [*_unstorable_codes(book.terms), *_tariff_faults(book)]
    if count := len(draft.unreviewed):
        message = _("Converted amounts still to confirm or edit: %(count)s.") % {"count": count}
        blocking.append(Finding(message))
    current = draft.line.current
    if current and (current.terms, set(current.book.tariff)) == (book.terms, set(book.tariff)):
        blocking.append(Finding(_("The draft does not differ from the version in use.")))
    return Check(blocking, missing_terms(book), [*_term_doubts(draft), *_tariff_doubts(book)])


def _unstorable_codes(terms: rules.Terms) -> Iterator[Finding]:
    longest = TariffRate._meta.get_field("modality").max_length or 0
    for modality in terms.modalities:
        if len(modality.code) > longest:
            message = _("The modality code “%(code)s” is longer than %(most)s characters.")
            yield Finding(message % {"code": modality.code, "most": longest}, "modalities")
    for protection in terms.protections:
        if len(protection.code.split()) > 1:
            message = _("The protection code “%(code)s” must be one word.")
            yield Finding(message % {"code": protection.code}, "protections")


def _tariff_faults(book: rules.Book) -> Iterator[Finding]:
    choices = code_choices(book.terms)
    for column, known in choices.items():
        for code in sorted({getattr(rate, column) for rate in book.tariff} - {"", *known}):
            message = _("The tariff has rates for “%(code)s” (%(column)s), which the terms lack.")
            yield Finding(message % {"code": code, "column": HEADERS[column]}, "tariff")
    kinds = defaultdict(set)
    for rate in book.tariff:
        kinds[rate._replace(yield_kg_ha=None, rate=rules.ZERO)].add(rate.yield_kg_ha is None)
    for rate in (rate for rate, seen in kinds.items() if len(seen) > 1):
        message = _("%(what)s has rates both with and without a yield.")
        yield Finding(message % {"what": describe(rate, choices)}, "tariff")


def _term_doubts(draft: LineVersion) -> Iterator[Finding]:
    terms = draft.terms
    if not terms.subscription_windows:
        message = _("No subscription window is set, so declarations may be signed on any day.")
        yield Finding(message, "subscription_windows")
    for day in sorted({row.last_day for row in terms.cover_ends}):
        if not 0 <= day.year - terms.plan_year <= 1:
            message = _("Cover ends on %(day)s, outside the %(year)s plan.")
            yield Finding(
                message % {"day": format_date(day), "year": terms.plan_year}, "cover_ends"
            )
    yield from starmap(Finding, line_method(terms).term_doubts(terms))
    if terms.subsidy_strata and all(row.capital_up_to is not None for row in terms.subsidy_strata):
        message = _("Every subsidy stratum has a limit, so larger capitals have no stratum.")
        yield Finding(message, "subsidy_strata")
    if terms.holidays and draft.based_on and draft.based_on.line_id != draft.line_id:
        message = _("Holidays keep their day and month in a new plan. Check the movable ones.")
        yield Finding(message, "holidays")


def _tariff_doubts(book: rules.Book) -> Iterator[Finding]:
    terms, rates = book.terms, book.tariff.rates
    if not rates:
        return
    for code in sorted({row.risk for row in terms.protection_bonuses} - {r.risk for r in rates}):
        message = _("A protection bonus needs a separate rate for %(risk)s. The tariff has none.")
        yield Finding(message % {"risk": risk_label(code, terms)}, "tariff")
    rated = {(rate.province, rate.modality) for rate in rates if rate.province}
    endless = {
        province
        for province, modality in rated
        for code in ([modality] if modality else [row.code for row in terms.modalities] or [""])
        if terms.cover_ends and rules.last_covered_day(terms, province, code) is None
    }
    if endless:
        names = ", ".join(map(places.province_name, sorted(endless)))
        message = _("These provinces have rates but no last covered day: %(names)s.")
        yield Finding(message % {"names": names}, "cover_ends")
