"""From a declaration to its receipt: every check, then each parcel's capital and premium."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal, localcontext

from tariffs.rules.book import Book, find_row, missing_to_price
from tariffs.rules.bounds import (
    EXACT,
    HUNDRED,
    MAX_AMOUNT,
    MAX_AREA_HA,
    MAX_PRICE,
    MAX_YIELD,
    PER_CENT,
    not_positive,
    out_of_range,
    positive,
)
from tariffs.rules.dates import subscription_ends, subscription_opens
from tariffs.rules.receipt import RatedParcel, build_receipt
from tariffs.rules.sites import Site, site_of
from tariffs.rules.term_rows import Crop, Modality, Zone
from tariffs.rules.terms import Terms
from tariffs.rules.values import (
    ZERO,
    Declaration,
    Fact,
    Fault,
    Parcel,
    PricedParcel,
    Receipt,
    Refused,
    Step,
)

_Placed = list[tuple[int, Parcel, Site]]
_LIMITS = {"previous_premium": MAX_AMOUNT, "granted_yield_kg_ha": MAX_YIELD}


def price(book: Book, declaration: Declaration) -> Receipt:
    """The receipt with its steps. Raises Refused with every fault found."""
    if absent := missing_to_price(book):
        raise Refused([Fault("term_missing", "line", {"term": name}) for name in absent])
    faults = [*_application_faults(book.terms, declaration)]
    with localcontext(EXACT):
        return book.terms.method.rules.price(book, declaration, faults)


def price_parcels(book: Book, declaration: Declaration, faults: list[Fault]) -> Receipt:
    """The receipt of a declaration of parcels. Raises Refused with `faults` and its own."""
    if declaration.cooperative is not None:
        faults.append(Fault("takes_no_cooperative", "cooperative", {}))
    if not declaration.parcels:
        faults.append(Fault("no_parcels", "parcels", {}))
    modality, placed = _place_parcels(book, declaration, faults)
    if book.terms.yield_limit_on_mean:
        faults += _mean_yield_faults(placed, declaration.granted_yield_kg_ha)
    steps: list[Step] = []
    by_yield = _rates_by_yield(book, placed, steps, faults) if book.tariff.by_yield else {}
    if faults:
        raise Refused(sorted(faults, key=lambda fault: fault.parcel or 0))

    rated = []
    capital = premium = book.zero
    for number, parcel, site in placed:
        priced = _price_parcel(book, number, parcel, site, by_yield.get(number), steps)
        rated.append(RatedParcel(parcel, priced, site, by_yield.get(number), modality))
        capital += priced.capital
        premium += priced.premium
    if not ZERO < capital <= MAX_AMOUNT:
        raise Refused([not_positive("capital", MAX_AMOUNT)])
    steps.append(Step("capital", capital, book.articles["capital_pct"], {}))
    steps.append(Step("premium", premium, book.articles["tariff"], {}))
    return build_receipt(book, declaration, capital, premium, rated, steps)


def _application_faults(terms: Terms, declaration: Declaration) -> Iterator[Fault]:
    yield from out_of_range(declaration, _LIMITS)
    if declaration.insured_count is not None and declaration.insured_count < 1:
        yield Fault("no_insured", "insured_count", {})
    earns = any(row.years <= declaration.claim_free_years for row in terms.no_claims_bonuses)
    if earns and declaration.previous_premium is None:
        yield Fault("required", "previous_premium", {"field": "previous_premium"})
    signed_on = declaration.signed_on
    if signed_on is None or not terms.subscription_windows:
        return
    provinces = {parcel.province for parcel in declaration.parcels}
    opens_on, ends_on = subscription_opens(terms, provinces), subscription_ends(terms, provinces)
    if opens_on and signed_on < opens_on:
        yield Fault("signed_early", "signed_on", {"signed_on": signed_on, "day": opens_on})
    agreed = declaration.late_signing_agreed and terms.allows_substitution
    if ends_on and signed_on > ends_on and not agreed:
        yield Fault("signed_late", "signed_on", {"signed_on": signed_on, "day": ends_on})


def _modality(book: Book, given: str, faults: list[Fault]) -> tuple[Modality | None, bool]:
    """The modality, and whether it is good enough to look for rates."""
    modalities = book.terms.modalities
    if given:
        if modality := find_row(modalities, given):
            return modality, True
        code = "unknown_modality" if modalities else "takes_no_modality"
    elif book.tariff.by_modality or any(row.own_class for row in modalities):
        code = "no_modality"
    else:
        return None, True
    choices = ", ".join(row.code for row in modalities)
    faults.append(Fault(code, "modality", {"value": given, "choices": choices}))
    return None, not modalities


def _place_parcels(
    book: Book, declaration: Declaration, faults: list[Fault]
) -> tuple[str, _Placed]:
    """The modality's code, and the parcels that have a site and sound figures."""
    terms = book.terms
    modality, known = _modality(book, declaration.modality, faults)
    # With no modality to go by, any of the line's will show the parcels' other faults.
    code = (
        modality.code
        if modality
        else ""
        if known or not terms.modalities
        else terms.modalities[0].code
    )
    placed = []
    for number, parcel in enumerate(declaration.parcels, 1):
        sound = _check_parcel(terms, modality, number, parcel, faults)
        try:
            site = site_of(book, parcel, code)
        except Refused as refused:
            faults += [fault._replace(parcel=number) for fault in refused.faults]
            continue
        _check_price(site.crop, number, parcel, faults)
        if not sound:
            continue
        placed.append((number, parcel, site))
        if not terms.yield_limit_on_mean:
            _check_yield(site, number, parcel, declaration.granted_yield_kg_ha, faults)
    return code, placed


def _check_parcel(
    terms: Terms, modality: Modality | None, number: int, parcel: Parcel, faults: list[Fault]
) -> bool:
    """Adds the faults that need no rate, and tells whether area and yield can be worked with."""
    if parcel.irrigated and terms.dry_land_only:
        faults.append(Fault("dry_land_only", "irrigated", {}, number))
    if modality and modality.irrigated_only and not parcel.irrigated:
        faults.append(Fault("irrigated_only", "irrigated", {"value": modality.code}, number))
    for protection in parcel.protections:
        if find_row(terms.protections, protection) is None:
            faults.append(Fault("unknown_protection", "protections", {"value": protection}, number))
    if parcel.price is not None and not positive(parcel.price, MAX_PRICE):
        faults.append(not_positive("price", MAX_PRICE, number))
    before = len(faults)
    if not positive(parcel.area_ha, MAX_AREA_HA):
        faults.append(not_positive("area_ha", MAX_AREA_HA, number))
    if not positive(parcel.yield_kg_ha, MAX_YIELD):
        faults.append(not_positive("yield_kg_ha", MAX_YIELD, number))
    return len(faults) == before


def _check_price(crop: Crop, number: int, parcel: Parcel, faults: list[Fault]) -> None:
    given = parcel.price
    if given is None:
        if crop.price is None:
            faults.append(Fault("required", "price", {"field": "price"}, number))
    elif crop.price is not None and given != crop.price:
        faults.append(
            Fault("fixed_price", "price", {"name": crop.name, "most": crop.price}, number)
        )
    elif crop.max_price is not None and positive(given, MAX_PRICE) and given > crop.max_price:
        facts: dict[str, Fact] = {"name": crop.name, "most": crop.max_price}
        faults.append(Fault("price_too_high", "price", facts, number))


def _yield_limit(row: Crop | Zone | None, granted: Decimal | None) -> Decimal | None:
    return max(row.max_yield_kg_ha, granted or ZERO) if row and row.max_yield_kg_ha else None


def _check_yield(
    site: Site, number: int, parcel: Parcel, granted: Decimal | None, faults: list[Fault]
) -> None:
    for row in site.crop, site.zone:
        if row and (most := _yield_limit(row, granted)) and parcel.yield_kg_ha > most:
            facts: dict[str, Fact] = {"name": row.name, "most": most}
            faults.append(Fault("yield_too_high", "yield_kg_ha", facts, number))


def _kg_and_area(placed: _Placed) -> tuple[Decimal, Decimal]:
    kg = sum((parcel.area_ha * parcel.yield_kg_ha for _, parcel, _ in placed), ZERO)
    return kg, sum((parcel.area_ha for _, parcel, _ in placed), ZERO)


def _mean_yield_faults(placed: _Placed, granted: Decimal | None) -> Iterator[Fault]:
    groups: dict[Crop | Zone, _Placed] = defaultdict(list)
    for entry in placed:
        for row in entry[2].crop, entry[2].zone:
            if row and row.max_yield_kg_ha:
                groups[row].append(entry)
    for limited, group in groups.items():
        kg, area = _kg_and_area(group)
        if (most := _yield_limit(limited, granted)) and kg > most * area:
            facts: dict[str, Fact] = {"name": limited.name, "mean": _shown(kg / area), "most": most}
            yield Fault("mean_yield_too_high", "yield_kg_ha", facts, group[0][0])


def _shown(mean: Decimal) -> Decimal:
    return round(mean, 2)


def _rates_by_yield(
    book: Book, placed: _Placed, steps: list[Step], faults: list[Fault]
) -> dict[int, dict[str, Decimal]]:
    """Each risk's rate, for the parcels whose rate follows the mean yield of their zone."""
    zones: dict[str, _Placed] = defaultdict(list)
    for entry in placed:
        site = entry[2]
        if site.rate is None:
            zones[site.zone.name if site.zone else site.crop.name].append(entry)
    found = {}
    for name, group in zones.items():
        kg, area = _kg_and_area(group)
        facts: dict[str, Fact] = {"name": name, "mean": _shown(kg / area)}
        steps.append(Step("mean_yield", None, book.articles["tariff"], facts))
        for number, _, site in group:
            rates = {risk: curve.at(kg, area) for risk, curve in site.curves.items()}
            found[number] = {risk: rate for risk, rate in rates.items() if rate is not None}
            if None in rates.values():
                most = min(curve.points[-1][0] for curve in site.curves.values() if curve.by_yield)
                faults.append(
                    Fault("mean_yield_too_high", "yield_kg_ha", facts | {"most": most}, number)
                )
                break
    return found


def parcel_capital(book: Book, parcel: Parcel, unit_price: Decimal) -> Decimal:
    pct = book.terms.capital_pct or HUNDRED
    return book.round(parcel.area_ha * parcel.yield_kg_ha * unit_price * pct * PER_CENT)


def _price_parcel(
    book: Book,
    number: int,
    parcel: Parcel,
    site: Site,
    rates: dict[str, Decimal] | None,
    steps: list[Step],
) -> PricedParcel:
    terms = book.terms
    rate = sum(rates.values(), ZERO) if rates else site.rate or ZERO
    unit_price = site.crop.price or parcel.price or ZERO
    pct = terms.capital_pct or HUNDRED
    capital = parcel_capital(book, parcel, unit_price)
    facts: dict[str, Fact] = {
        "ha": parcel.area_ha,
        "yield": parcel.yield_kg_ha,
        "price": unit_price,
    }
    code = "parcel_capital"
    if pct != HUNDRED:
        code, facts["pct"] = "parcel_capital_share", pct
    steps.append(Step(code, capital, book.articles["capital_pct"], facts, number))

    code, facts = "parcel_premium", {"base": capital, "rate": rate}
    charged = capital
    if terms.premium_on_covered_part and terms.cover_pct:
        code, facts["pct"] = "parcel_premium_covered", terms.cover_pct
        charged = capital * terms.cover_pct / HUNDRED
    premium = book.round(charged * rate * PER_CENT)
    steps.append(Step(code, premium, book.articles["tariff"], facts, number))
    return PricedParcel(rate, unit_price, capital, premium, site.cover_until)
