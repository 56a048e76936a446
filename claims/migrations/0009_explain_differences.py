from typing import Any

import common.append_only
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


def mark_later_sheet_notices(apps: Any, editor: Any) -> None:
    """Only a sheet's notice has no channel, and those of one import share their moment."""
    notices = apps.get_model("claims", "Notice").objects.using(editor.connection.alias)
    earlier = notices.filter(
        parcel=models.OuterRef("parcel"), entered_at__lt=models.OuterRef("entered_at")
    )
    notices.filter(models.Exists(earlier), channel="").update(unscreened=True)


class Migration(migrations.Migration):

    dependencies = [
        ('claims', '0008_withdraw_and_review_notices'),
        ('policies', '0011_ended_and_chosen'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name='notice',
            name='unscreened',
            field=models.BooleanField(db_default=False, default=False, editable=False, verbose_name='may repeat an earlier notice'),
        ),
        migrations.CreateModel(
            name='Explanation',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('entered_at', models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name='entered')),
                ('code', models.CharField(max_length=20, verbose_name='kind')),
                ('detail', models.CharField(blank=True, max_length=200, verbose_name='records concerned')),
                ('expected', models.BigIntegerField(default=0, verbose_name='amount by the facts')),
                ('found', models.BigIntegerField(default=0, verbose_name='amount on record')),
                ('reason', models.TextField(verbose_name='reasons')),
                ('application', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='explanations', to='policies.application', verbose_name='application')),
                ('entered_by', models.ForeignKey(blank=True, db_index=False, editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='entered by')),
            ],
            options={
                'verbose_name': 'explained difference',
                'verbose_name_plural': 'explained differences',
                'constraints': [models.UniqueConstraint(fields=('application', 'code', 'detail'), name='explained_once')],
            },
            bases=(common.append_only.AppendOnly, models.Model),
        ),
        migrations.RunPython(mark_later_sheet_notices, migrations.RunPython.noop),
    ]
