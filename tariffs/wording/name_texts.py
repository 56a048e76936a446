"""The names of figures, risks, grounds and choices."""

from django.utils.functional import lazy
from django.utils.translation import gettext_lazy as _

from tariffs.methods import line_part
from tariffs.rules import Method

FIELDS = {
    "area_ha": _("Area (ha)"),
    "yield_kg_ha": _("Yield (kg/ha)"),
    "granted_yield_kg_ha": _("Yield granted (kg/ha)"),
    "price": _("Price"),
    "capital": _("Insured capital"),
    "premium": _("Commercial premium"),
    "previous_premium": _("Last plan's premium"),
    "signed_on": _("Signing date"),
    "paid_on": _("Payment date"),
    "expected_kg": _("Expected production (kg)"),
    "lost_kg": _("Loss (kg)"),
    "affected_ha": _("Affected area (ha)"),
    "compensations": _("Compensations"),
    "deductions": _("Deductions"),
    "due_rate": _("Rate due"),
    "husbandry_pct": _("Poor husbandry"),
    "replanting": _("Agreed replanting"),
    "samples_value": _("Witness samples"),
    "final_kg": _("Final production (kg)"),
    "excluded_kg": _("Excluded loss (kg)"),
    "corrected_kg": _("Corrected production (kg)"),
    "declared_kg": _("Declared production (kg)"),
    "cooperative": _("The cooperative's figures"),
    "production_kg": _("Total grape production (kg)"),
    "grape_pct": _("Grapes' share of the production"),
    "real_costs": _("Real fixed costs"),
    "wages": _("Wages of permanent staff"),
    "social_security": _("Social Security"),
    "loan_interest": _("Interest on loans"),
    "loan_fees": _("Loan fees"),
    "depreciation": _("Depreciation"),
    "taxes": _("Business and property taxes"),
    "insurance": _("Insurance premiums"),
    "unjustified": _("Costs that are hard to prove"),
}

# The shipped lines name things in Spanish. Keys are those names, folded.
NAMES = {
    "helada": _("Frost"),
    "pedrisco": _("Hail"),
    "incendio": _("Fire"),
    "viento": _("Wind"),
    "viento huracanado": _("Hurricane wind"),
    "lluvia": _("Rain"),
    "inundacion": _("Flood"),
    "sequia": _("Drought"),
    "golpe de sol": _("Sunstroke"),
    "otra causa": _("Another cause"),
    "otra causa no excluida": _("Another cause, not excluded"),
    "girasol": _("Sunflower"),
    "trigo": _("Wheat"),
    "centeno": _("Rye"),
    "cebada": _("Barley"),
    "avena": _("Oats"),
    "uva blanca": _("White grape"),
    "uva tinta": _("Red grape"),
    "uva de mesa": _("Table grape"),
    "uva de vinificacion": _("Wine grape"),
    "primera cosecha": _("First crop"),
    "segunda cosecha en regadio": _("Irrigated second crop"),
    "instalacion antihelada": _("Frost protection"),
    "embolsado": _("Bagging"),
    "mallas antigranizo": _("Hail nets"),
    "tributos": _("Levies"),
    "recargos y tributos": _("Surcharges and levies"),
    "prima de reaseguro": _("Reinsurance premium"),
}

GROUNDS = {
    "witness_samples": _("Witness samples missing or too small"),
    "false_declaration": _("Deliberately false declaration"),
    "uninsured_production": _("Production of the same class left uninsured without justification"),
    "obstruction": _("Inspection or proof of area obstructed, so that no valuation is possible"),
    "forage": _("Cereal used as forage"),
    "hail_before_cover": _("Hail before cover began"),
    "no_husbandry": _("Minimum growing conditions wholly ignored, wilfully or by gross negligence"),
    "documents_withheld": _("Documents withheld, wilfully or by gross negligence"),
}

_method_name = lazy(lambda method: str(line_part(method).name), str)
METHODS = {method.value: _method_name(method) for method in Method}

THRESHOLD_BASES = {
    "declared": _("The whole parcel's declared production"),
    "greater": _("The greater of declared and expected production, on the affected area"),
    "expected": _("The expected production of the affected area"),
}

CITATIONS = {
    "gc": _("General conditions, art. %(number)s"),
    "cond": _("Special condition %(number)s"),
    "annex": _("Annex %(number)s"),
    "order": _("Order of %(day)s, art. %(number)s"),
    "subsidy-order": _("Subsidy order of %(day)s, art. %(number)s"),
    "rd": _("Royal Decree 2329/1979, art. %(number)s"),
    "law": _("Law 50/1980, art. %(number)s"),
}
