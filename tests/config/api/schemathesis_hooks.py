"""Lets Schemathesis get past the line's rules, in a demo office. See docs/reference/api.md.

No generator hits on a NIF, a comarca and a crop that agree. So most requests that fit the schema
are swapped for one that succeeds, keeping up to two of their generated values.
"""

import os
from copy import deepcopy
from datetime import date, timedelta
from random import Random

import requests
import schemathesis
from stdnum.es import dni

# Hypothesis reseeds the shared generator for each case, which would repeat the NIFs.
random = Random()
TODAY = date.today()
DEMO_LINE = f"girasol-demo-{TODAY.year}"


class Office:
    def __init__(self, schema):
        self.url = schema.location.removesuffix("openapi.json")
        self.schemas = schema.raw_schema["components"]["schemas"]

    def example(self, name, **changes):
        return deepcopy(self.schemas[name]["examples"][0]) | changes

    def declaration(self):
        body, digits = self.example("NewDeclaration"), str(random.randrange(99_100_000, 10**8))
        body["insured"]["nif"] = digits + dni.calc_check_digit(digits)
        return body

    def call(self, path, body=None):
        headers = {"Authorization": f"Bearer {os.environ['TOKEN']}"}
        method = "POST" if body else "GET"
        response = requests.request(method, self.url + path, json=body, headers=headers, timeout=60)
        assert response.ok, response.text
        return response.json()

    def draft(self):
        return self.call("applications", self.declaration())

    def sending(self):
        return self.example("Sending", application_ids=[self.draft()["id"]])

    def loss(self):
        insured = self.call(f"applications?state=in_force&line={DEMO_LINE}")["items"]
        given = self.call(f"notices?line={DEMO_LINE}&limit=500")["items"]
        days = [str(TODAY - timedelta(days=ago)) for ago in range(20)]
        free = {(each["id"], day) for each in insured for day in days}
        free -= {(each["application_id"], each["occurred_on"]) for each in given}
        pk, day = random.choice(sorted(free))
        return self.example("NewNotice", application_id=pk, occurred_on=day, notified_on=None)

    def working(self, operation):
        """The id and the body with which it succeeds. None leaves the generated one."""
        match operation:
            case "quote_declaration" | "create_draft":
                return None, self.declaration()
            case "replace_draft":
                draft = self.draft()
                body = self.example("Replacement", revision=draft["revision"])
                body["insured"]["nif"] = draft["insured"]["nif"]
                return draft["id"], body
            case "discard":
                return self.draft()["id"], None
            case "quote_sending" | "send":
                return None, self.sending()
            case "withdraw":
                return self.call("remesas", self.sending())["id"], None
            case "notify":
                return None, self.loss()
            case "complete":
                return self.call("notices", self.loss())["id"], {"address": "Calle Inventada, 1"}
        return None, None


def keep_one(generated, working):
    key = random.choice(list(generated))
    if key == "insured":
        keep_one(generated[key], working[key])
    elif key == "parcels":
        keep_one(generated[key][0], working[key][0])
    else:
        working[key] = generated[key]


@schemathesis.hook
def before_call(context, case, kwargs):
    if not case.meta or not case.meta.generation.mode.is_positive or random.random() < 0.1:
        return
    # An example stays as written, and an id that came through a link is kept.
    phase = case.meta.phase.name
    if phase == "examples" or (phase == "stateful" and case.path_parameters):
        return
    pk, body = Office(case.operation.schema).working(case.operation.definition.raw["operationId"])
    if pk:
        case.path_parameters["id"] = pk
    if body:
        for _ in range(random.randrange(3)):
            keep_one(case.body, body)
        case.body = body
