"""Choosing an emitter, sizing its lateral and closing a season, on a phone."""

from playwright.sync_api import expect

from tests.chromium import sign_in
from tests.scheduling.season.helpers import plan, short_plot


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name).or_(page.get_by_role("link", name=name)).click()


def test_a_tested_emitter_is_saved_and_its_lateral_sized(live_server, farm, manager, page):
    sign_in(page, live_server.url, manager.username)
    page.goto(f"{live_server.url}/farms/home/emitter-tests/new/")
    page.get_by_label("Emitter tested").fill("Blue")
    page.fill("[name=typed]", "98,0665  2  2\n392,266e0  4  4")
    page.get_by_label("Sold as pressure compensating").check()
    press(page, "Save")
    expect(page.get_by_text("but it is not: x = 0.50")).to_be_visible()
    expect(page.locator(".chart canvas")).to_be_visible()
    press(page, "Save as an emitter model")

    page.goto(f"{live_server.url}/farms/home/hydraulics/")
    page.select_option("[name=emitter]", label="Blue")
    page.get_by_label("Inlet pressure (kPa)").fill("98.0665")
    press(page, "Solve")
    # EPANET gives 379.6.
    expect(page.locator("#result")).to_contain_text("379.")
    expect(page.locator(".chart canvas")).to_have_count(2)


def test_a_harvest_is_entered_and_the_report_prints_without_its_buttons(live_server, farm, manager, page):
    plot = short_plot(farm)
    plan(farm)
    sign_in(page, live_server.url, manager.username)
    page.goto(f"{live_server.url}/farms/home/seasons/{plot.plantings.get().pk}/2020/")
    press(page, "Add a harvest")
    page.fill("[name=yield_kg]", "2000")
    press(page, "Save")
    page.emulate_media(media="print")
    expect(page.get_by_text("20.00 t/ha")).to_be_visible()
    expect(page.locator(".chart canvas")).to_be_visible()
    expect(page.locator("button:visible, .button:visible")).to_have_count(0)
