"""A random walk through one campaign, to its close."""

import re
import traceback
from collections import Counter
from datetime import date
from random import Random

import time_machine
from django.core.cache import cache
from django.db import transaction
from django.test import override_settings

from common.errors import Refusal
from tests.campaigns import agreement, closing
from tests.campaigns.campaign import Campaign
from tests.campaigns.moves import MOVES
from tests.support import invented
from tests.support.fixtures.payouts import account

LENGTHS = (20, 30, 40, 50)
POOL = {
    "POOL_NAME": "Agrupación Inventada, S.A.", "POOL_NIF": invented.company_nif(900),
    "POOL_SUFFIX": "001", "POOL_IBAN": account(900), "POOL_BIC": "INVEESMMXXX",
}  # fmt: skip


class Walk:
    """`log` has a line for each step. `made` and `refused` count them by kind.

    `check_books` costs more than most moves, so it can be left to one move in `books_every`.
    """

    def __init__(self, seed, books_every=1):
        self.books_every = books_every
        self.seed, self.log, self.refusals = seed, [], []
        self.made, self.refused = Counter(), Counter()

    def run(self, opening=None, moves=None):
        """Raises at the first disagreement. The database is left as it was.

        `opening(walk)` takes the first steps, before the random ones.
        """
        cache.clear()
        travel = time_machine.travel(date.today(), tick=True)
        with override_settings(**POOL), travel as clock, transaction.atomic():
            self.campaign = campaign = Campaign(self.seed, clock)
            self.log.append(f"{campaign.rules.code} in {campaign.currency}")
            self.weights = _weights(Random(self.seed))
            if opening:
                opening(self)
            for _number in range(campaign.dice.choice(LENGTHS) if moves is None else moves):
                self._move()
            closing.close(self)
            transaction.set_rollback(True)

    def _move(self):
        campaign, dice = self.campaign, self.campaign.dice
        if campaign.mistakes and dice.random() < 0.12:
            self.correct(dice.choice(campaign.mistakes))
            return
        before = len(campaign.mistakes)
        # A weighted shuffle, so that only the moves before the one chosen look for candidates.
        for name in sorted(MOVES, key=lambda name: dice.expovariate(self.weights[name])):
            if self.attempt(name):
                break
        if len(campaign.mistakes) > before and dice.random() < 0.2:
            self.correct(campaign.mistakes[-1])

    def attempt(self, name):
        """Whether the move had anything to be done to."""
        if found := list(MOVES[name].candidates(self.campaign)):
            self.step(name, MOVES[name].make, self.campaign.dice.choice(found))
        return bool(found)

    def correct(self, mistake):
        if self.step(f"correct_{mistake.kind}", lambda *_: mistake.correct(), mistake.subjects):
            self.campaign.mistakes.remove(mistake)

    def step(self, name, make, candidate):
        """Whether the product accepted it. Either way it must then agree with the model."""
        office = self.campaign.office
        office.doors_used.clear()
        self.log.append(f"{office.today} {name}")
        accepted = True
        try:
            make(self.campaign, candidate)
        except Refusal as refusal:
            accepted = False
            self.refusals.append(f"{name}: {refusal}")
        finally:
            self.log[-1] += f" {_shown(candidate)} by {'+'.join(office.doors_used) or '-'}"
        (self.made if accepted else self.refused)[name] += 1
        if not accepted:
            self.log[-1] += f" REFUSED {self.refusals[-1]}"
        agreement.check(self.campaign)
        if len(self.log) % self.books_every == 0:
            agreement.check_books()
        return accepted


def _weights(dice):
    """Each campaign favours some of the rare moves, so that they meet one another."""
    return {
        name: move.weight * (dice.choice([1, 1, 6]) if move.weight <= 1 else 1)
        for name, move in MOVES.items()
    }


def _shown(value):
    if isinstance(value, tuple):
        return "/".join(map(_shown, value))
    key = getattr(value, "pk", None) or getattr(value, "number", None)
    return f"{type(value).__name__}{key}" if key else str(value)


def signature(error):
    """One line that is the same for failures of one kind."""
    if isinstance(error, agreement.Disagreement):
        return error.kind
    frames = traceback.extract_tb(error.__traceback__)
    last = [frame for frame in frames if "site-packages" not in frame.filename][-1]
    words = re.sub(r"\d+", "N", str(error).partition("\n")[0])[:80]
    return f"{type(error).__name__} in {last.name}: {words}"
