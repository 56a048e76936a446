from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('policies', '0014_town_number'),
    ]

    operations = [
        migrations.AddField(
            model_name='payment',
            name='credit_days',
            field=models.JSONField(editable=False, null=True, verbose_name='days given to its credit'),
        ),
    ]
