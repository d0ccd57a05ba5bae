from datetime import datetime, timedelta

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from fieldops.uploads.models import Upload
from fieldops.uploads.progress import get_progress
from fieldops.uploads.steps import LARGEST_READ_AT_ONCE_BYTES
from sensors.models import Sensor
from tests.chromium import sign_in
from tests.services.servers import part, shared_site_env, valkey

pytestmark = [pytest.mark.browser, pytest.mark.services]

ROWS = 40_000
PATIENCE_MS = 120_000


@pytest.fixture
def queue(settings, tmp_path):
    with valkey(tmp_path) as server:
        settings.CELERY_BROKER_URL = server.url
        yield server


def assert_accessible(page):
    assert Axe().run(page).response["violations"] == []


def test_a_long_file_is_corrected_and_imported_by_a_real_worker(page, live_server, manager, farm, queue):
    sensor = Sensor.objects.create(farm=farm, slug="probe", kind="tensiometer")
    start = datetime.fromisoformat("2024-01-01T00:00Z")
    rows = (f"{start + timedelta(minutes=n)},{20 + n % 7},{40 + n % 9}\n" for n in range(ROWS))
    content = ("time,Shallow,Deep\n" + "".join(rows)).encode()
    assert len(content) > LARGEST_READ_AT_ONCE_BYTES

    sign_in(page, live_server.url, manager.username)
    page.goto(f"{live_server.url}/farms/home/files/import/readings/")
    page.set_input_files("[name=file]", {"name": "soil.csv", "mimeType": "text/csv", "buffer": content})
    page.get_by_role("button", name="Upload and preview").click()
    expect(page.get_by_text("Waiting for a worker")).to_be_visible(timeout=PATIENCE_MS)
    assert_accessible(page)

    with part("worker", shared_site_env(REDIS_URL=queue.url)):
        expect(page.get_by_role("alert")).to_contain_text("which column to import", timeout=PATIENCE_MS)
        page.get_by_label("Reading", exact=True).select_option(label="3. Deep")
        page.get_by_role("button", name="Read again").click()
        confirm = page.get_by_role("button", name="Import 40,000 readings")
        expect(confirm).to_be_visible(timeout=PATIENCE_MS)
        assert_accessible(page)
        confirm.click()
        expect(page.get_by_text("40,000 new readings for probe")).to_be_visible(timeout=PATIENCE_MS)

    assert sensor.readings.filter(raw__gte=40).count() == ROWS
    assert get_progress(Upload.objects.get()) == ("Checking", 1)
