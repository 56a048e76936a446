"""The label and the sentence of each step of an indemnity."""

from django.utils.translation import gettext_lazy as _

INDEMNITY_STEPS = {
    "loss_counts": (
        _("Loss counted"),
        _("The loss of %(occurred_on)s (%(name)s, %(kg)s kg) is covered."),
    ),
    "loss_counts_late": (
        _("Loss counted, notice late"),
        _(
            "The loss of %(occurred_on)s (%(name)s, %(kg)s kg) is covered, though its "
            "notice was due by %(day)s."
        ),
    ),
    "loss_notice_late": (
        _("Loss not counted"),
        _(
            "The loss of %(occurred_on)s (%(name)s, %(kg)s kg) does not count: its notice "
            "came after %(day)s, the last day allowed."
        ),
    ),
    "loss_notice_after_harvest": (
        _("Loss not counted"),
        _(
            "The loss of %(occurred_on)s (%(name)s, %(kg)s kg) does not count: its notice "
            "came after the harvest of %(day)s."
        ),
    ),
    "loss_risk_uncovered": (
        _("Loss not counted"),
        _(
            "The loss of %(occurred_on)s (%(name)s, %(kg)s kg) does not count: this "
            "insurance does not cover that risk."
        ),
    ),
    "loss_zone_uncovered": (
        _("Loss not counted"),
        _(
            "The loss of %(occurred_on)s (%(name)s, %(kg)s kg) does not count: that risk "
            "is not covered in the parcel's zone."
        ),
    ),
    "loss_before_cover": (
        _("Loss not counted"),
        _(
            "The loss of %(occurred_on)s (%(name)s, %(kg)s kg) does not count: cover "
            "began on %(day)s."
        ),
    ),
    "loss_before_stage": (
        _("Loss not counted"),
        _(
            "The loss of %(occurred_on)s (%(name)s, %(kg)s kg) does not count: the crop "
            "reached the growth stage that opens cover on %(day)s."
        ),
    ),
    "loss_after_harvest": (
        _("Loss not counted"),
        _(
            "The loss of %(occurred_on)s (%(name)s, %(kg)s kg) does not count: cover "
            "ended with the harvest, on %(day)s."
        ),
    ),
    "loss_after_storage": (
        _("Loss not counted"),
        _(
            "The loss of %(occurred_on)s (%(name)s, %(kg)s kg) does not count: cover "
            "ended when the crop was stored, on %(day)s."
        ),
    ),
    "loss_after_cover": (
        _("Loss not counted"),
        _(
            "The loss of %(occurred_on)s (%(name)s, %(kg)s kg) does not count: the last "
            "covered day was %(day)s."
        ),
    ),
    "no_loss_in_cover": (
        _("No loss counts"),
        _("None of the losses reported counts, so nothing is paid."),
    ),
    "no_counted_loss": (
        _("No loss counts"),
        _("No loss on this parcel counts, so nothing is paid for it."),
    ),
    "no_counted_loss_extras": (
        _("No loss counts"),
        _(
            "No loss on this parcel counts, so nothing is paid for it, not even the %(base)s "
            "entered for replanting or witness samples."
        ),
    ),
    "threshold_passed": (
        _("Threshold passed"),
        _("The %(kg)s kg lost are more than %(least_kg)s kg, which is %(pct)s of %(reference)s."),
    ),
    "threshold_missed": (
        _("Threshold not passed"),
        _(
            "The %(kg)s kg lost are not paid: a loss must be more than %(least_kg)s kg, "
            "which is %(pct)s of %(reference)s."
        ),
    ),
    "damage": (_("Value of the damage"), _("%(kg)s kg lost × %(price)s.")),
    "absolute_franchise": (
        _("Absolute franchise"),
        _("The first %(kg)s kg of the loss are borne by the insured: %(change)s less."),
    ),
    "adjustments": (
        _("Compensations and deductions"),
        _(
            "%(before)s + compensations of %(compensations)s − deductions of "
            "%(deductions)s, never below zero."
        ),
    ),
    "valuation_cap": (
        _("Limit on the valuation"),
        _("Damage cannot be valued above the whole crop, %(limit)s: %(change)s less."),
    ),
    "franchise": (
        _("Franchise"),
        _("%(pct)s of the damage is always borne by the insured: %(change)s less."),
    ),
    "franchise_by_risk": (
        _("Franchise"),
        _("Each risk bears its own franchise, together %(pct)s of the damage: %(change)s less."),
    ),
    "cover_share": (
        _("Covered share"),
        _("This insurance covers %(pct)s of the damage: %(change)s less."),
    ),
    "proportional_rule": (
        _("Proportional rule"),
        _(
            "%(kg)s kg were insured but the parcel would have given %(whole_kg)s kg, so "
            "that share is paid: %(change)s less."
        ),
    ),
    "misdeclaration": (
        _("Inexact declaration"),
        _(
            "The rate charged was %(rate)s and the rate due was %(due_rate)s, so that "
            "share is paid: %(change)s less."
        ),
    ),
    "misdeclared_premium": (
        _("Inexact declaration"),
        _(
            "The premium charged was %(premium)s and the premium due was %(due)s, so that "
            "share is paid: %(change)s less."
        ),
    ),
    "husbandry": (
        _("Poor husbandry"),
        _(
            "The adjuster takes off %(pct)s for not meeting the minimum growing "
            "conditions: %(change)s less."
        ),
    ),
    "replanting": (
        _("Agreed replanting"),
        _("The agreed costs are added, with no threshold or franchise: %(change)s more."),
    ),
    "capital_cap": (
        _("Limit of the capital"),
        _("A parcel is never paid more than its capital of %(limit)s: %(change)s less."),
    ),
    "cadastre": (
        _("Parcel not identified"),
        _(
            "Its cadastral polygon or parcel number is missing or false, which takes off "
            "%(pct)s: %(change)s less."
        ),
    ),
    "samples": (
        _("Witness samples"),
        _(
            "The adjuster came late, so the samples left standing are paid in full: "
            "%(change)s more."
        ),
    ),
    "samples_lost": (
        _("Witness samples"),
        _("The samples, worth %(base)s, are not paid because the notice was late."),
    ),
    "forfeit_parcel": (
        _("Right to indemnity lost"),
        _("Nothing is paid for this parcel. Ground: %(ground)s."),
    ),
    "forfeit": (
        _("Right to indemnity lost"),
        _("Nothing is paid for the whole application. Ground: %(ground)s."),
    ),
    "parcel_indemnity": (_("Parcel indemnity"), _("What is due for this parcel.")),
    "indemnity": (_("Total indemnity"), _("One indemnity, for all the losses together.")),
    "guaranteed_yield": (
        _("Guaranteed production"),
        _("%(kg)s kg: %(pct)s of the %(whole_kg)s kg declared for the farm."),
    ),
    "guaranteed_corrected": (
        _("Guaranteed production"),
        _("%(kg)s kg: %(pct)s of the farm's production, corrected down to %(whole_kg)s kg."),
    ),
    "final_yield": (
        _("Production obtained"),
        _(
            "%(kg)s kg: %(final_kg)s kg harvestable plus %(excluded_kg)s kg lost to "
            "causes that are not covered."
        ),
    ),
    "no_shortfall": (
        _("No shortfall"),
        _("The %(kg)s kg obtained reach the %(whole_kg)s kg guaranteed, so nothing is due."),
    ),
    "shortfall": (
        _("Value of the shortfall"),
        _(
            "%(kg)s kg short of the guarantee, at the mean price: a capital of "
            "%(capital)s over %(whole_kg)s kg."
        ),
    ),
    "members_threshold_passed": (
        _("Threshold passed"),
        _(
            "The members lost %(kg)s kg on indemnifiable parcels, more than %(pct)s of "
            "the %(whole_kg)s kg expected."
        ),
    ),
    "members_threshold_missed": (
        _("Threshold not passed"),
        _(
            "The members lost %(kg)s kg on indemnifiable parcels. Nothing is paid unless "
            "that is more than %(pct)s of the %(whole_kg)s kg expected."
        ),
    ),
    "real_costs": (
        _("Real fixed costs"),
        _(
            "Listed costs of %(base)s plus %(unjustified)s allowed without proof, × "
            "%(pct)s for grapes, × %(kg)s kg insured out of %(whole_kg)s kg."
        ),
    ),
    "cost_deductions": (
        _("Deductions from the costs"),
        _("%(before)s − %(deductions)s recovered or saved, never below zero."),
    ),
    "unabsorbed_costs": (
        _("Gross economic loss"),
        _(
            "The part of the costs of %(base)s that falls on the %(kg)s kg lost, out of "
            "%(whole_kg)s kg expected."
        ),
    ),
    "deductible": (
        _("Absolute deductible"),
        _("%(pct)s of the costs of %(base)s is always borne by the cooperative: %(change)s less."),
    ),
    "costs_proportion": (
        _("Proportional rule"),
        _(
            "The capital of %(capital)s is less than the real costs of %(base)s, so that "
            "share is paid: %(change)s less."
        ),
    ),
}

# What a threshold is a percentage of, by `ThresholdBase`.
REFERENCES = {
    "declared": _("the %(kg)s kg declared"),
    "expected": _("the %(kg)s kg expected on %(ha)s ha"),
    "greater": _("the %(kg)s kg on %(ha)s ha, the greater of declared and expected"),
}
