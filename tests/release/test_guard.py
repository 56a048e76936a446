"""The guard fails on what breaks a caller, and on nothing else."""

import sys
from types import ModuleType

import pytest

from tests.release import web
from tests.release.breaks import assert_none, lost_items
from tests.release.calls import call_breaks
from tests.release.names import name_breaks

RELEASED = {
    "settle": "(claim, *, on=)",
    "pay": "(claim, amount)",
    "reject": "(notice)",
    "close": "(line)",
    "notify": "(parcel)",
    "JOB": "= 'close'",
    "Acta": "class",
    "Acta.sign": "(by)",
    "Acta.number": "value",
    "Storm": "class",
    "Storm.day": "value",
}
TODAY = """
import os as close
JOB = "closing"
def settle(claim, preview=False, *, on=None, by=None): pass
def pay(claim, total): pass
def reject(notice, *, ground): pass
class Acta:
    number: int
    def sign(self, by, on): pass
"""


def test_it_lists_every_broken_name_at_once(monkeypatch):
    monkeypatch.setitem(sys.modules, "later", ModuleType("later"))
    exec(TODAY, vars(sys.modules["later"]))

    with pytest.raises(pytest.fail.Exception) as failure:
        assert_none(name_breaks({"later": RELEASED, "claims.nothing": {}}))

    assert str(failure.value).split("\n  ")[1:] == [
        "later:Acta.sign: the new argument on is required",
        "later:JOB: it was `= 'close'`, and is now `= 'closing'`",
        "later:Storm: it is gone",
        "later:close: a submodule of the same name hides it",
        "later:notify: it is gone",
        "later:pay: the argument amount is gone, renamed or moved: "
        "(claim, amount) is now (claim, total)",
        "later:pay: the new argument total is required",
        "later:reject: the new argument ground is required",
        "claims.nothing: it cannot be imported (No module named 'claims.nothing')",
    ]


@pytest.mark.parametrize(
    ("before", "now", "binds"),
    [
        ("(a, b)", "(a, b=, c=)", True),
        ("(*, a, b)", "(b, a)", True),
        ("(a, /)", "(b)", True),
        ("(*, a)", "(**options)", True),
        ("(a, b)", "(b, a)", False),
        ("(a, b)", "(a, *, b)", False),
        ("(a)", "(a, /)", False),
        ("(a=)", "(a)", False),
        ("(*rows)", "(first=, *rows)", False),
        ("(a, **details)", "(a)", False),
    ],
)
def test_which_signatures_take_the_old_calls(before, now, binds):
    assert (not list(call_breaks(before, now))) is binds


def test_it_sees_a_lost_route_key_or_code():
    assert list(web.route_breaks({"/nada/<int:pk>/": ["claims:nothing"]})) == [
        "/nada/<int:pk>/: it led to claims:nothing, and now leads to nothing",
        "/nada/<int:pk>/: the name claims:nothing is gone, or takes other arguments",
    ]
    before = {"id": "send", "takes": ["body"], "requires": [], "gives": ["200.id"]}
    added = ["body.day", "body.bank.iban"]
    now = {"id": "send", "takes": ["body", "body.bank", *added], "requires": added, "gives": []}
    assert list(web.operation_breaks({"POST /": before}, {"POST /": now})) == [
        "POST /: it no longer gives 200.id",
        "POST /: it now requires body.day",
    ]
    assert list(lost_items({"job": ["a", "b"]}, {"job": ["b", "c"]})) == ["job: a: it is gone"]
