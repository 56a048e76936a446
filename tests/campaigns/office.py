"""The office that a campaign is played in: its people, its calendar and its screens."""

from datetime import UTC, date, datetime, time
from decimal import Decimal
from fractions import Fraction

from django.contrib import messages
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from common.errors import Refusal
from office.models import Job
from office.services import jobs
from tariffs.models import LineVersion
from tariffs.services.loading import load_line, store_rates
from tests.support import invented
from tests.support.fixtures.api import Program
from tests.support.fixtures.payouts import give_account
from tests.support.html_forms import form_data


def decimal(fraction):
    return Decimal(fraction.numerator) / fraction.denominator


def typed(value):
    """As a Spanish user types it."""
    if isinstance(value, date):
        return f"{value:%d/%m/%Y}"
    if isinstance(value, Fraction):
        value = decimal(value)
    if isinstance(value, Decimal):
        return f"{value:f}".replace(".", ",")
    return "" if value is None else value


class Page:
    """A form to fill in. `on` is the record or address whose page must lead to it."""

    def __init__(self, name, /, *arguments, at=None, user="staff", button=False, **values):
        self.address = reverse(name, args=arguments)
        self.name, self.at, self.user, self.button, self.values = name, at, user, button, values


class Office:
    """With `screens_only`, each step goes by a screen, and by a link that its user is shown."""

    def __init__(self, rules, currency, dice, clock):
        self.dice, self.clock, self.screens_only = dice, clock, False
        self.doors_used, self._clients = [], {}
        self.go_to(rules.opens)
        self.line = _publish(rules, currency)
        self.staff, self.manager = invented.user("staff"), invented.user("manager")
        self.tomadores = [invented.tomador(number) for number in range(2)]
        self.programs = {}
        for number, tomador in enumerate(self.tomadores):
            give_account(tomador, number + 1)
            self.programs[tomador.nif] = Program(tomador)

    def go_to(self, day):
        self.today = day
        self.clock.move_to(datetime.combine(day, time(10), UTC))
        self._clients.clear()

    @property
    def now(self):
        return {"today": self.today, "by": self.staff}

    def door(self, *others):
        """Chooses among the service, the screen and these."""
        choices = ["service", "service", "screen", *others]
        self.doors_used.append("screen" if self.screens_only else self.dice.choice(choices))
        return self.doors_used[-1]

    def do(self, service, page, **others):
        """Takes one step by one of its doors."""
        doors = {"service": service, "screen": lambda: self.submit(page), **others}
        doors[self.door(*others)]()

    def client(self, user="staff"):
        if user not in self._clients:
            self._clients[user] = Client()
            self._clients[user].force_login(getattr(self, user))
        return self._clients[user]

    def submit(self, page):
        """Sends the form as shown, with the page's values, and confirms whatever it asks."""
        client = self.client(page.user)
        if self.screens_only and page.at:
            start = page.at if isinstance(page.at, str) else page.at.get_absolute_url()
            if page.address not in client.get(start, follow=True).text:
                raise Refusal(f"No link leads to {page.name}")
        data = {} if page.button else form_data(_accepted(client, client.get(page.address)))
        data |= {name: typed(value) for name, value in page.values.items()}
        response = client.post(page.address, data)
        if response.status_code == 200 and (seal := response.context.get("seal")):
            response = client.post(page.address, data | {"confirm": seal})
        if response.status_code == 200:
            form = response.context["form"]
            problems = getattr(form, "parcel_problems", "")
            assert form.errors or problems, f"{page.name} neither saves nor says why"
            raise Refusal(f"{page.name}: {dict(form.errors) or problems}")
        return _accepted(client, response)

    def run_jobs(self):
        for job in Job.objects.filter(state="queued").order_by("pk"):
            jobs.run(job.pk)
            job.refresh_from_db()
            if job.state == "failed":
                raise Refusal(f"Job {job.kind}: {job.problems}")


def _accepted(client, response):
    assert response.status_code in (200, 302), f"A page answers {response.status_code}"
    said = list(messages.get_messages(response.wsgi_request))
    client.cookies.pop("messages", None)
    if errors := [str(each) for each in said if each.level == messages.ERROR]:
        raise Refusal(" ".join(errors))
    if response.status_code == 302 and response.request["REQUEST_METHOD"] == "GET":
        raise Refusal("The form is not offered")
    return response


def _publish(rules, currency):
    """The shipped line, with an invented close of subscription, in that currency."""
    line = load_line(rules.code)
    book = line.current.book
    terms = book.terms.changed(currency=currency, subscription_windows=[{"ends_on": rules.closes}])
    line.current = LineVersion.objects.create(
        line=line, number=line.current.number + 1,
        terms_data=terms.model_dump(mode="json"), published_at=timezone.now(),
    )  # fmt: skip
    store_rates(line.current, book.tariff)
    line.currency_code = currency
    line.save()
    return line
