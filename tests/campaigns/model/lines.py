"""Each line's cover, premium and indemnity, for one place and with its figures typed here."""

from datetime import date, timedelta
from fractions import Fraction as F
from math import floor


def rounded(units):
    return floor(units + F(1, 2))


class Line:
    """What the lines share. `scale` is the units in a peseta or a euro."""

    waiting_days = 6
    capital_share = 1
    late_payment_voids = False
    defers = substitutes = False

    def __init__(self, scale):
        self.scale = scale

    def capital(self, plot):
        return rounded(plot.declared_kg * plot.price * self.capital_share * self.scale)

    def premium(self, policy):
        return sum(rounded(self.capital(plot) * self.rate / 100) for plot in policy.plots)

    def payable(self, policy):
        return self.premium(policy)

    def cost(self, policy):
        """What the pool is to keep."""
        return 0 if policy.ended and not self.cover_from(policy) else self.payable(policy)

    def cover_from(self, policy):
        day = policy.signed_on if policy.bill.deferred else policy.bill.paid_on
        return day and max(day, policy.signed_on) + timedelta(self.waiting_days + 1)

    def may_lapse(self, policy, today):
        last_day = policy.bill.last_day
        return bool(last_day) and today > last_day and not self.cover_from(policy)

    def counts(self, policy, plot, loss):
        first = self.cover_from(policy)
        last = min(plot.last_day, plot.harvested_on or date.max)
        return bool(first) and first <= loss.occurred_on <= last

    def counted(self, policy):
        return [loss for plot, loss in policy.losses if self.counts(policy, plot, loss)]


class ParcelDamage(Line):
    covered_share = 1

    def indemnity(self, policy):
        return sum(self._of_plot(policy, plot) for plot in policy.plots)

    def _of_plot(self, policy, plot):
        lost = sum(loss.kg or 0 for loss in plot.losses if self.counts(policy, plot, loss))
        if lost * 10 <= self.threshold_base(plot):
            return 0
        amount = rounded(lost * plot.price * self.scale)
        for factor in (F(9, 10), self.covered_share, min(1, plot.declared_kg / plot.expected_kg)):
            amount = rounded(amount * factor)
        return min(amount, self.capital(plot))


class Sunflower(ParcelDamage):
    code, risks, rate = "girasol-1993", ["pedrisco"], F("1.59")
    opens, closes, last_day = date(1993, 5, 3), date(1993, 5, 27), date(1993, 10, 31)
    late_payment_voids = substitutes = True

    def threshold_base(self, plot):
        return plot.expected_kg


class Cereals(ParcelDamage):
    code, risks, rate = "cereales-invierno-1986", ["pedrisco", "incendio"], F("1.99")
    opens, closes, last_day = date(1986, 4, 7), date(1986, 4, 30), date(1986, 9, 30)

    def cover_from(self, policy):
        day = policy.bill.paid_on
        return day and max(day + timedelta(7), policy.signed_on + timedelta(1))

    def counts(self, policy, plot, loss):
        if loss.risk == "incendio" and (first := self.cover_from(policy)):
            return first <= loss.occurred_on <= plot.last_day
        return super().counts(policy, plot, loss)

    def threshold_base(self, plot):
        return max(plot.declared_kg, plot.expected_kg)


class Vineyard(ParcelDamage):
    code, risks, rate = "vinedo-helada-1981", ["helada"], F("1.77")
    opens, closes, last_day = date(1981, 3, 25), date(1981, 4, 15), date(1981, 10, 31)
    covered_share, defers = F(6, 10), True

    def payable(self, policy):
        capital = sum(map(self.capital, policy.plots)) / F(self.scale)
        subsidy_pct = 45 if capital <= 500_000 else 30 if capital <= 1_500_000 else 15
        premium = self.premium(policy)
        return premium - rounded(F(premium * subsidy_pct, 100))

    def counts(self, policy, plot, loss):
        in_time = (loss.notified_on - loss.occurred_on).days <= 7
        return in_time and super().counts(policy, plot, loss)

    def threshold_base(self, plot):
        return plot.declared_kg


class Lanzarote(Line):
    """La Geria, at 1,000 kg/ha."""

    code, risks, rate = "integral-uva-lanzarote-1987", ["sequia"], F("18.84")
    opens, closes, last_day = date(1987, 2, 2), date(1987, 2, 26), date(1987, 10, 15)
    capital_share, late_payment_voids = F(8, 10), True

    def counts(self, policy, plot, loss):
        in_time = loss.notified_on <= (plot.harvested_on or date.max)
        return in_time and super().counts(policy, plot, loss)

    def indemnity(self, policy):
        finals = [plot.final_kg for plot in policy.plots]
        if None in finals or not self.counted(policy):
            return 0
        guaranteed = F(8, 10) * sum(plot.declared_kg for plot in policy.plots)
        capital = sum(map(self.capital, policy.plots))
        return rounded(max(0, guaranteed - sum(finals)) * capital / guaranteed)


class Cooperative(Line):
    """Its members insure 800 t of its 1,000 t, at 10 %, and it declares 5,500,000 of costs."""

    code, risks = "cooperativas-navarra-1999", ["pedrisco", "helada"]
    opens, closes, last_day = date(1999, 3, 1), date(1999, 3, 15), date(1999, 10, 31)
    balance_by = date(1999, 4, 5)
    waiting_days, late_payment_voids = 1, True
    insured_kg, capital_sum, real_costs = 800_000, 4_400_000, 6_000_000

    def payable(self, policy):
        whole = self.capital_sum * F(6, 10) * F(1, 10)
        return rounded((whole if policy.balance else 100_000) * self.scale)

    def is_perfected(self, policy):
        return bool(policy.bill.paid_on and policy.balance and policy.balance.paid_on)

    def cost(self, policy):
        if policy.ended and not self.is_perfected(policy):
            return 50_000 * self.scale if policy.bill.paid_on else 0
        return self.payable(policy)

    def cover_from(self, policy):
        if policy.ended and not self.is_perfected(policy):
            return None
        return super().cover_from(policy)

    def may_lapse(self, policy, today):
        unperfected = today > self.balance_by and not self.is_perfected(policy)
        return unperfected or super().may_lapse(policy, today)

    def indemnity(self, policy):
        (vines,) = policy.plots
        if vines.final_kg is None or not (self.counted(policy) and self.is_perfected(policy)):
            return 0
        missing = vines.expected_kg - vines.final_kg
        if missing * 10 <= vines.expected_kg * 3:
            return 0
        base = rounded(min(self.real_costs * F(8, 10), 8 * vines.expected_kg) * self.scale)
        net = rounded(F(missing * base, vines.expected_kg)) - rounded(F(base, 5))
        return rounded(net * min(1, F(self.capital_sum * self.scale, base)))
