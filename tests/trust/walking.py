"""Visiting one URL as everyone, and saying what is wrong there."""

import re

from django.urls import reverse

from tests.support.html_forms import form_data
from tests.trust.hostile import HOSTILE, escapes, text_of

# The token stands for the anonymous too: it brings no session.
ON_PAGES = {"token", "clerk", "adjuster", "staff", "manager"}
IN_THE_API = {"anonymous", "token", "manager"}
# The same role, with no tie to the record. Where the role is refused there is no more to learn.
STRANGERS = {"clerk": "other_clerk", "adjuster": "idle_adjuster", "token": "other_token"}
_TEXT_BOX = re.compile(
    r'<(?:textarea|input type="(?:text|email|search|tel)")[^>]*? name="([^"]+)"[^>]*>'
)


def walk(office, url, who, visitors=None, methods=None):
    """Those in `who` must be let in, and the other visitors turned away."""
    is_api = url.startswith("/api/")
    methods = methods or (("GET", "POST", "PUT", "DELETE") if is_api else ("GET", "POST"))
    if visitors is None:
        visitors = (IN_THE_API if is_api else ON_PAGES) | {STRANGERS[n] for n in who & {*STRANGERS}}
    faults, for_the_welcome = [], methods
    for name in sorted(visitors | who, key=lambda name: (name != "manager", name)):
        if name in who:
            visits = list(_visits(office, name, url, for_the_welcome))
            found = _of_welcome(office, name, url, visits)
            if name == "manager" and _ignores_the_method(visits):
                for_the_welcome = ["GET"]
        else:
            found = _of_refusal(office, name, url, methods, who)
        faults += [f"{name} {url}: {fault}" for fault in found]
    return faults


def _ignores_the_method(visits):
    """The highest role gets one page whatever it sends, so others' POSTs would only redraw it."""
    # By length, since the CSRF token differs each time.
    answers = {(each.status_code, len(each.body), bool(each.writes)) for _method, each in visits}
    return len(visits) > 1 and answers == {(200, len(visits[0][1].body), False)}


def faults_in(office, name, response):
    found = escapes(response.get("Content-Type", ""), response.body)
    # With no worker running, the health check rightly answers 503.
    if response.status_code == 500:
        found.append("fails")
    if response.body and (secrets := office.secrets.get(name)):
        text = text_of(response.body)
        found += [f"shows {word}" for word in secrets if word in text][:2]
    return found


def _is_turned_away(response):
    to_sign_in = response.get("Location", "").startswith(reverse("office:sign_in") + "?next=")
    return response.status_code in (401, 403, 404) or to_sign_in


def _of_welcome(office, name, url, visits):
    # Whoever holds a calendar's address reads it as its owner.
    reader = "clerk" if office.feed in url else name
    for method, response in visits:
        yield from (f"{method} {fault}" for fault in faults_in(office, reader, response))
        if _is_turned_away(response):
            yield f"{method} gets {response.status_code}"
    if all(response.status_code == 405 for _method, response in visits):
        yield "is refused every method"


def _visits(office, name, url, methods):
    """Others post nothing. The manager fills in the page's form, if it has one."""
    visitor, fillings = office.visitors[name], []
    for method in methods:
        if method == "POST" and fillings:
            yield from ((method, visitor.post(url, data)) for data in fillings)
            continue
        response = visitor.send(method, url)
        if name == "manager" and response.status_code == 200:
            fillings = _hostile_fillings(response)
            office.forms_filled += bool(fillings)
        yield method, response


def _hostile_fillings(page):
    main = page.body.decode(errors="replace").partition("<main")[2]
    boxes = {box[1]: box[0] for box in _TEXT_BOX.finditer(main)} if 'method="post"' in main else {}
    # Figures and dates that are filled in stay valid at first, so that the text gets saved.
    words = [box for box, tag in boxes.items() if "maxlength" in tag or "<textarea" in tag]
    texts = ((HOSTILE, words), ("Ñ" * 5000, words), (HOSTILE + "\0", boxes))
    return [form_data(page) | dict.fromkeys(into, text) for text, into in texts if into]


def _of_refusal(office, name, url, methods, who):
    for method in methods:
        response = office.visitors[name].send(method, url)
        status = response.status_code
        yield from (f"{method} {fault}" for fault in faults_in(office, name, response))
        if not _is_turned_away(response) and status != 405:
            yield f"{method} gets in with {status}"
        # A token notes when it was last used.
        if any('UPDATE "policies_apitoken" SET "last' not in sql for sql in response.writes):
            yield f"{method} writes {response.writes}"
        # A 403 would tell the other clerk, token or adjuster that the record exists.
        if name.partition("_")[2] in who and status not in (404, 405):
            yield f"{method} gets {status} for another's record"
