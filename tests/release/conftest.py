import json

import pytest

from tests.release.record import STORED


class Release:
    def __init__(self, folder):
        self.folder = folder

    def __getitem__(self, part):
        return json.loads((self.folder / f"{part}.json").read_text("utf-8"))


@pytest.fixture(params=sorted(STORED.glob("[!.]*")), ids=lambda folder: folder.name)
def release(request):
    return Release(request.param)


@pytest.fixture
def own_folders(settings, tmp_path):
    """A restore also replaces the secret key, which the other tests must keep."""
    settings.TEMPERO_HOME = tmp_path
    settings.MEDIA_ROOT = tmp_path / "uploads"
