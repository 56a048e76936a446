import pytest

from tests.support import invented
from tests.support.norma43 import n43_file, period
from tests.support.sheet_commands import command


@pytest.fixture
def remesa(send):
    return send(invented.entry(0))


@pytest.fixture
def desk(client, staff):
    client.force_login(staff)
    return client


@pytest.fixture
def run(tmp_path, db):
    def import_file(content, *flags):
        path = tmp_path / "extracto.n43"
        path.write_bytes(content if isinstance(content, bytes) else n43_file(period(content)))
        return command("import_statement", path, *flags)

    return import_file
