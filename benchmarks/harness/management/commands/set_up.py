from io import StringIO
from typing import Any

from django.core.management import BaseCommand, call_command
from django.db import connection

from benchmarks.harness.models import Comarca, Row
from tariffs import places


class Command(BaseCommand):
    help = "Make an empty office, with the shipped lines and the baselines' own tables."

    def handle(self, **options: Any) -> None:
        call_command("migrate", verbosity=0)
        with connection.schema_editor() as editor:
            editor.create_model(Comarca)
            editor.create_model(Row)
        call_command("load_lines", stdout=StringIO())
        Comarca.objects.bulk_create(
            Comarca(province=each.province, number=each.number)
            for province in places.provinces()
            for each in places.comarcas(province.number)
        )
