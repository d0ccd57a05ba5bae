"""An agronomist connects a gauge to a whole running site, with the very command that the page shows."""

import shlex
import subprocess

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from tests.chromium import sign_in
from tests.factories import make_farm, make_member
from tests.services.servers import call, fresh_site_env, program, serve, wait_until

pytestmark = [pytest.mark.services, pytest.mark.browser]
PATIENCE_MS = 90_000


def make_agronomist():
    return make_member(make_farm(), "agronomist").username


def succeeds(command):
    return subprocess.run(command, shell=True, capture_output=True, timeout=60).returncode == 0


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name).click()


def test_add_a_sensor_send_a_value_pick_a_field_replay_and_revoke(new_data_dir, page):
    program("mosquitto_pub")
    env = fresh_site_env(new_data_dir)
    username = call(make_agronomist, env=env)
    page.set_default_timeout(PATIENCE_MS)
    page.on("dialog", lambda dialog: dialog.accept())
    panel = page.locator("#last-message")
    with serve(env) as site:
        sign_in(page, site.url, username)
        page.goto(site.url + reverse("ingest:devices", args=["home"]))
        page.get_by_role("link", name="Add a sensor").click()
        page.fill("[name=name]", "North gauge")
        press(page, "Add and connect")
        press(page, "Create the device's login")

        command = page.inner_text("#command")
        wait_until(lambda: succeeds(command), "the login to work", every=0.5)
        expect(panel).to_contain_text("Latest reading: 12.5", timeout=PATIENCE_MS)

        assert succeeds(shlex.join([*shlex.split(command)[:-1], '{"soil": {"kpa": 31.5}, "volts": 3.6}']))
        expect(panel).to_contain_text("No field is chosen", timeout=PATIENCE_MS)
        press(page, "Use soil.kpa")
        press(page, "Replay 1 unused message")
        expect(panel).to_contain_text("Latest reading: 31.5")
        expect(panel).not_to_contain_text("No field is chosen")

        page.goto(site.url + reverse("ingest:devices", args=["home"]))
        page.get_by_role("link", name="North gauge").click()
        press(page, "Revoke")
        wait_until(lambda: not succeeds(command), "the login to be refused", every=0.5)
        assert "Plaintext" not in site.log() and "Traceback" not in site.log()
