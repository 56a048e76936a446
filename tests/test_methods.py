"""Every indemnity method gives every part, and nothing else knows one method from another."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest
from django.template.loader import get_template
from pydantic import ValidationError

from claims.methods import ClaimMethod, claim_part
from claims.services.settlement.readiness import HOLDS, UNPAID
from common.errors import Refusal
from common.money import Currency
from policies.methods import PolicyMethod, policy_part
from tariffs import rules
from tariffs.catalogue.groups import all_groups
from tariffs.catalogue.shapes import columns_of, term_shapes
from tariffs.lines.reading import general_terms
from tariffs.methods import LineMethod, line_part
from tariffs.rules import Method
from tariffs.wording import method_label

ROOT = Path(__file__).parents[1]
PACKAGES = ("config", "claims", "policies", "tariffs", "office", "common")
CODES = {method.value for method in Method}
# What the first release branched on. A tariff's `by_yield` is another matter: its rates' shape.
OLD_FLAGS = re.compile(r"\.by_damage\b|\bcase\.by_yield\b|{%[^%]*\bby_(?:damage|yield)\b")


def is_a_methods_own(path):
    return path.parent.name == "methods" and path.stem.startswith(tuple(CODES))


def mentions_in_python(source):
    """Each line that names a method's member, code or module."""
    tree = ast.parse(source)
    # The register itself is left out.
    tree.body = [node for node in tree.body if getattr(node, "name", "") != "Method"]
    for parent in ast.walk(tree):
        for node in ast.iter_child_nodes(parent):
            if _names_a_method(node, parent):
                yield node.lineno


def _names_a_method(node, parent):
    if isinstance(node, ast.Attribute):
        return node.attr in Method.__members__
    if isinstance(node, ast.ImportFrom):
        paths = [f"{node.module}.{alias.name}." for alias in node.names]
        return any(f"methods.{code}." in path for code in CODES for path in paths)
    if isinstance(node, ast.Constant) and node.value in {*CODES, *Method.__members__}:
        # A method's section of terms may share its name, and is labelled like any term.
        return not (node.value in rules.term_sections() and _is_term_labels(parent))
    return False


def _is_term_labels(node):
    return isinstance(node, ast.Dict) and "plan_year" in [getattr(k, "value", 0) for k in node.keys]


def mentions_in_template(source):
    named = re.compile(rf"""["'/](?:{"|".join(CODES)})["'_]|\.(?:{"|".join(Method.__members__)})""")
    return [n for n, line in enumerate(source.splitlines(), 1) if named.search(line)]


def test_only_a_methods_own_modules_name_it():
    sources = [path for name in PACKAGES for path in (ROOT / name).rglob("*.py")]
    found = []
    for path in [*sources, *(ROOT / "templates").rglob("*.html")]:
        if is_a_methods_own(path) or "migrations" in path.parts:
            continue
        text = path.read_text("utf-8")
        mentions = mentions_in_python if path.suffix == ".py" else mentions_in_template
        if any(code in text.lower() for code in CODES):
            found += [f"{path.relative_to(ROOT)}:{line}" for line in mentions(text)]
        found += [f"{path.relative_to(ROOT)}: {flag}" for flag in OLD_FLAGS.findall(text)]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    "branch",
    [
        "if terms.method is rules.Method.FARM_YIELD: pass",
        "x = content['method'] == 'fixed_costs'",
        "x = {'fixed_costs': 1}[terms.method]",
        "x = Method['PARCEL_DAMAGE']",
        "from claims.methods.farm_yield import FarmYieldClaim",
        "from claims.methods import farm_yield",
    ],
)
def test_the_scan_sees_a_branch_in_python(branch):
    assert list(mentions_in_python(branch)) == [1]


def test_the_scan_sees_a_branch_in_a_template():
    assert mentions_in_template('<p>\n{% if terms.method == "farm_yield" %}') == [2]
    assert OLD_FLAGS.search("{% elif by_yield %}")


@pytest.mark.parametrize("method", Method)
def test_a_registered_method_gives_every_part(method):
    own, terms = method.rules, general_terms(method, Currency.EUR, 2030)
    line, policy, claim = line_part(method), policy_part(method), claim_part(method)
    assert isinstance(own, rules.IndemnityMethod)
    assert line.rules is policy.rules is claim.rules is own
    assert method_label(method) == str(line.name) != ""

    keys = {key for group in all_groups() for key in group.keys}
    keys |= {f"risks.{name}" for name in columns_of(term_shapes()["risks"].type)}
    assert own.own_terms <= keys
    assert own.figures <= set(rules.Appraisal._fields)
    assert set(rules.missing(rules.Book(terms, rules.Tariff(())))) <= keys
    assert {group.slug for group in line.term_groups.values()} <= {g.slug for g in all_groups()}
    assert all([policy.what_is_covered(terms), policy.statement(), *policy.how_it_pays(terms)])

    if own.declares_parcels:
        assert get_template(line.estimator().reading_template)
        columns = {column.key for column in claim.sheet_columns(terms)}
        assert set(claim.needed_figures) <= columns
        assert not columns & set(claim.refused_figures)
    else:
        for door in (line.estimator, policy.require_colectivos, policy.require_parcel_form):
            with pytest.raises(Refusal):
                door()
        with pytest.raises(Refusal):
            claim.sheet_columns(terms)


def test_every_methods_holds_are_listed_under_codes_of_their_own():
    codes = [hold.code for hold in (UNPAID, *HOLDS)]
    assert len(codes) == len(set(codes))
    assert {code for method in Method for code, *_ in claim_part(method).holds} < set(codes)


@pytest.mark.parametrize("base", [LineMethod, PolicyMethod, ClaimMethod])
def test_a_part_that_is_unfinished_or_of_another_kind_is_refused(base):
    own = Method.FARM_YIELD.rules
    with pytest.raises(TypeError, match="abstract"):
        base.load(f"{base.__module__}.{base.__name__}", own)
    with pytest.raises(TypeError, match=f"is not a {base.__name__}"):
        base.load(Method.FARM_YIELD.path, own)


def test_an_unknown_method_is_taken_for_no_other():
    with pytest.raises(ValidationError):
        rules.Terms(currency="EUR", plan_year=2030, method="guesswork")
    with pytest.raises(ValueError, match="guesswork"):
        Method("guesswork")
    with pytest.raises(KeyError):
        method_label("guesswork")


def test_the_parts_that_settling_loads_bring_no_library_for_papers():
    script = """
import sys, django
django.setup()
before = set(sys.modules)
from claims.methods import claim_part
from policies.methods import policy_part
from tariffs.rules import Method
for method in Method:
    claim_part(method), policy_part(method)
print(*{"reportlab", "PIL", "xlsxwriter"} & (set(sys.modules) - before))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout.strip()) == (0, ""), done.stderr
