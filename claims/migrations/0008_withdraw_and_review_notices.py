from typing import Any

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


def note_reinstatements(apps: Any, schema_editor: Any) -> None:
    """Until now, only the audit log said that staff had reinstated a notice."""
    entries = apps.get_model("office", "AuditEntry").objects.filter(
        subject_type="claims.notice", action="Reinstated the notice: %(reason)s"
    )
    notices = apps.get_model("claims", "Notice").objects.exclude(state="rejected")
    notices.filter(pk__in=entries.values("subject_id")).update(reinstated=True)


class Migration(migrations.Migration):
    dependencies = [
        ("office", "0001_initial"),
        ("claims", "0007_second_person"),
        ("policies", "0005_statement_of_no_damage"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="notice",
            name="own_loss_noticed_once",
        ),
        migrations.RemoveConstraint(
            model_name="notice",
            name="loss_noticed_once",
        ),
        migrations.RemoveIndex(
            model_name="notice",
            name="notice_uncovered",
        ),
        migrations.AddField(
            model_name="notice",
            name="reinstated",
            field=models.BooleanField(
                db_default=False, default=False, verbose_name="reinstated by staff"
            ),
        ),
        migrations.AddField(
            model_name="notice",
            name="review",
            field=models.CharField(
                blank=True,
                choices=[
                    ("lapsed", "The ground of the rejection no longer holds"),
                    ("barred", "The notice stands, but the facts now bar its loss"),
                ],
                db_default="",
                default="",
                max_length=10,
                verbose_name="to review",
            ),
        ),
        migrations.AddField(
            model_name="notice",
            name="withdrawal_reason",
            field=models.TextField(
                blank=True, db_default="", default="", verbose_name="why it was withdrawn"
            ),
        ),
        migrations.AddField(
            model_name="notice",
            name="withdrawn_on",
            field=models.DateField(blank=True, null=True, verbose_name="withdrawn on"),
        ),
        migrations.AlterField(
            model_name="notice",
            name="parcel",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="notices",
                to="policies.parcel",
                verbose_name="parcel",
            ),
        ),
        migrations.AlterField(
            model_name="notice",
            name="state",
            field=models.CharField(
                choices=[
                    ("incomplete", "No effect until completed"),
                    ("open", "Awaiting appraisal"),
                    ("appraised", "Appraised"),
                    ("rejected", "Rejected"),
                    ("withdrawn", "Withdrawn"),
                ],
                default="open",
                max_length=10,
                verbose_name="state",
            ),
        ),
        migrations.AlterField(
            model_name="settlement",
            name="basis",
            field=models.CharField(
                choices=[
                    ("appraisal", "It is worked out from the appraisal."),
                    ("rejected", "Nothing is due, because every notice of loss was rejected."),
                    ("withdrawn", "Nothing is due, because every notice of loss was withdrawn."),
                    ("not_in_force", "Nothing is due, because the insurance is not in force."),
                ],
                default="appraisal",
                max_length=15,
                verbose_name="basis of the settlement",
            ),
        ),
        migrations.AddIndex(
            model_name="notice",
            index=models.Index(
                condition=models.Q(
                    (
                        "rejection_ground__in",
                        (
                            "not_in_force",
                            "loss_risk_uncovered",
                            "loss_zone_uncovered",
                            "loss_before_cover",
                            "loss_before_stage",
                            "loss_after_harvest",
                            "loss_after_storage",
                            "loss_after_cover",
                            "loss_notice_late",
                            "loss_notice_after_harvest",
                        ),
                    )
                ),
                fields=["id"],
                name="notice_rejected_by_rule",
            ),
        ),
        migrations.AddIndex(
            model_name="notice",
            index=models.Index(
                condition=models.Q(("review", "barred")), fields=["id"], name="notice_barred"
            ),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    ("parcel__isnull", True), models.Q(("state", "withdrawn"), _negated=True)
                ),
                fields=("claim", "risk", "occurred_on"),
                name="own_loss_noticed_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "withdrawn"), _negated=True),
                fields=("parcel", "risk", "occurred_on"),
                name="loss_noticed_once",
            ),
        ),
        migrations.RunPython(note_reinstatements, migrations.RunPython.noop),
    ]
