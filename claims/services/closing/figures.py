"""What a close keeps. Amounts are integers of the line's currency, and are the period's own."""

from decimal import Decimal

from pydantic import BaseModel

from claims.models import Close
from policies.models import Account


class SubsidyRow(BaseModel):
    """The applications of one version, kind of policy and stratum."""

    version: int
    collective: bool
    above: Decimal | None = None
    up_to: Decimal | None = None
    pct: Decimal | None = None
    article: str = ""
    zone_article: str = ""
    regional_article: str = ""
    applications: int = 0
    premium: int = 0
    subsidy: int = 0
    zone_aid: int = 0
    regional: int = 0

    @property
    def key(self) -> tuple[int, bool, Decimal]:
        return self.version, not self.collective, self.above or Decimal(0)


class CoinsurerRow(BaseModel):
    """One coinsurer's share of the premium, bonuses and indemnities."""

    name: str
    pct: Decimal
    premium: int
    bonuses: int
    indemnities: int


class ReserveMovement(BaseModel):
    """What a period adds to the cumulative reserve, and draws from it.

    `carried` is the balance that the campaign began with, and `past_claims` goes by plan year.

    Corrections keep both, so that the year can be worked out again as it would have been.
    """

    carried: int
    past_claims: dict[int, int]
    ceiling: int | None
    opening: int
    added: int
    drawn: int

    @property
    def balance(self) -> int:
        return self.opening + self.added - self.drawn


class Figures(BaseModel):
    """All the figures of one period, as its close stores them."""

    entries: int
    # Debits less credits.
    balances: dict[str, int]
    subsidies: list[SubsidyRow]
    coinsurers: list[CoinsurerRow]
    # By the names of `rules.PremiumParts`.
    premium_parts: dict[str, int]
    reserve: ReserveMovement

    def debit(self, account: Account) -> int:
        return self.balances.get(account, 0)

    @property
    def premium(self) -> int:
        return -self.debit(Account.PREMIUMS)

    @property
    def indemnities(self) -> int:
        return self.debit(Account.INDEMNITIES)

    @property
    def result(self) -> int:
        return self.premium_parts["risk_premium"] - self.indemnities


def figures_of(close: Close) -> Figures:
    return Figures.model_validate(close.figures)
