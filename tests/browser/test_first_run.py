from datetime import UTC, datetime

import pytest
from django.contrib.auth.models import User
from playwright.sync_api import expect

from fieldops.farms.accounts import password_path
from tests.clock import stop_clock
from tests.factories import PASSWORD

pytestmark = pytest.mark.browser


def submit(page, **fields):
    for name, value in fields.items():
        box = page.locator(f"main [name={name}]").first
        box.select_option(value) if box.evaluate("box => box.tagName") == "SELECT" else box.fill(value)
    with page.expect_navigation():
        page.locator("main form button").first.click()


def test_from_an_empty_site_to_a_run_time_with_no_file(live_server, page, monkeypatch):
    stop_clock(monkeypatch, datetime(2026, 6, 15, 6, tzinfo=UTC))
    page.goto(live_server.url + password_path(User.objects.create_superuser("admin")))
    submit(page, new_password1=PASSWORD, new_password2=PASSWORD)
    submit(page, name="Orchard", timezone="Asia/Kolkata", latitude="22,3", longitude="87.3", elevation_m="40")
    submit(
        page, name="Beds", area_m2="150", crop="tomato", row_spacing_m="1", plant_spacing_m="0,5",
        wetted_fraction="0.9", rated_lph="2",
    )  # fmt: skip
    page.get_by_role("link", name="Type today's weather").click()
    submit(page, pan_mm="10")
    # 10 mm x 0.7 x Kc 0.6 x 0.45 m² / 0.9 is 2.1 L a plant, from 2 L/h; 300 plants.
    card = page.locator("#plot-beds")
    expect(card).to_contain_text("1 h 03 min")
    expect(card).to_contain_text("630 L")
