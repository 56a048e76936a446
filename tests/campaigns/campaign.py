"""One campaign: the office, the facts entered so far, and the mistakes that await correction."""

from collections.abc import Callable
from random import Random
from typing import NamedTuple

from tests.campaigns.methods import METHODS
from tests.campaigns.office import Office


class Mistake(NamedTuple):
    """`correct` can be called again after a refusal. No other move touches the `subjects`."""

    kind: str
    subjects: tuple
    correct: Callable[[], None]


class Campaign:
    """Successive seeds take each method in turn, in pesetas and then in euros."""

    def __init__(self, seed, clock):
        self.dice = Random(seed)
        turn, which = divmod(seed, len(METHODS))
        self.currency, scale = [("ESP", 1), ("EUR", 100)][turn % 2]
        self.rules = METHODS[which].model(scale)
        self.office = Office(self.rules, self.currency, self.dice, clock)
        self.method = METHODS[which](self)
        self.policies, self.mistakes = [], []
        # The day on which each bill is really paid, and the last sheet of each plot.
        self.slips, self.sheets = {}, {}
        self.given_up = set()

    @property
    def bills(self):
        every = (bill for policy in self.policies for bill in (policy.bill, policy.balance))
        return list(dict.fromkeys(filter(None, every)))

    @property
    def covered(self):
        return [policy for policy in self.policies if self.rules.cover_from(policy)]

    def mistake(self, kind, correct, *subjects):
        self.mistakes.append(Mistake(kind, subjects, correct))

    def is_free(self, subject):
        return not any(subject in mistake.subjects for mistake in self.mistakes)
