"""Drives the overview's search and folding, and reads what it says of each device."""

import json

import pytest
from conftest import ROOT
from layout import expect_readable
from playwright.sync_api import expect
from test_console import press


@pytest.fixture
def large(serve, tmp_path):
    """247 stations of 25 loops, with one alarm and one fault."""
    devices = [
        {
            "unit": unit,
            "model": "moore-353",
            "tag": f"AREA{unit}",
            "loops": [{"tag": f"FC{unit}-{number}"} for number in range(1, 26)],
        }
        for unit in range(1, 248)
    ]
    devices[199]["loops"][6]["alarms"] = [{"type": "hi", "limit": 10}]
    plant = {"devices": devices, "faults": [{"unit": 30, "kind": "offline"}]}
    (tmp_path / "large.yaml").write_text(json.dumps(plant))
    return serve(tmp_path / "large.yaml")


def device(page, unit):
    toggle = page.get_by_label(f"Values of unit {unit}", exact=True)
    return page.locator(".device").filter(has=toggle)


def test_a_large_plant_starts_folded_and_still_shows_what_is_abnormal(page, large):
    page.goto(large.url)
    expect(page.locator(".device")).to_have_count(247)
    expect(page.locator(".device li")).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollHeight") < 4000
    expect(device(page, 200)).to_contain_text("1 in alarm")
    expect(device(page, 30)).to_contain_text("offline")
    expect(page.get_by_role("link", name="FC200-7")).to_be_visible()
    expect(page.get_by_role("button", name="Unfold all")).to_be_disabled()

    press(page, "Values of unit 200")
    expect(page.locator(".device li")).to_have_count(25)
    expect(page.locator(".device li").nth(6)).to_contain_text("Alarm")
    with page.expect_response("**/api/devices?*") as refresh:
        pass
    assert len(refresh.value.body()) < 150_000
    expect_readable(page, "large")

    page.get_by_role("heading", name="Link 4").click()
    expect(device(page, 200)).to_be_hidden()
    expect(page.locator("summary").get_by_text("1 in alarm")).to_be_visible()


def test_a_search_goes_over_units_tags_models_and_loops(page, large):
    page.goto(large.url)
    for search, devices, loops in [
        ("fc123-25", 1, 1),
        ("35", 1, 25),
        ("area247", 1, 25),
        ("moore-353", 247, 0),
        ("nothing", 0, 0),
        ("area200 -2", 1, 7),
    ]:
        page.get_by_label("Search").fill(search)
        expect(page.get_by_text(f"{devices} of 247 devices")).to_be_visible()
        expect(page.locator(".device li")).to_have_count(loops)
    # The loop that is in alarm is not among those that were found.
    expect(device(page, 200)).to_contain_text("1 in alarm")

    page.get_by_role("link", name="FC200-21").click()
    expect(page.locator("h1")).to_contain_text("FC200-21")
    page.go_back()
    expect(page.locator(".device li")).to_have_count(7)


def test_a_resolver_has_no_valve_and_a_scale_has_its_weights(page, demo):
    page.goto(demo.url)
    expect(device(page, 1)).to_contain_text("Setpoint 300 DEG F")
    expect(device(page, 3).locator(".figure")).to_have_text(
        ["Position 0 COUNTS", "Speed 0 RPM"]
    )
    expect(device(page, 4)).to_contain_text("NET 0 KG")


def test_a_running_batch_shows_its_step(page, serve):
    batch = serve(ROOT / "maps/plants/batch.yaml")
    page.goto(f"{batch.url}/#/loop/1/BATCH")
    press(page, "Start")
    expect(page.get_by_text("RUN", exact=True)).to_be_visible()
    press(page, "+1 s")
    page.get_by_role("link", name="Overview").click()
    row = page.locator(".device li").first
    expect(row).to_contain_text("Step 1 of 4 FILL")
    expect(row).to_contain_text("Phase running")


def test_a_generic_device_shows_its_points(page, serve, tmp_path):
    (tmp_path / "plant.yaml").write_text(
        "devices: [{unit: 1, model: generic, points: "
        "[{name: <b>U, address: 40001, type: f32, units: <i>V, value: 230.4}]}]"
    )
    page.goto(serve(tmp_path / "plant.yaml").url)
    expect(page.locator(".figure")).to_have_text("<b>U 230.4 <i>V")
    press(page, "Fold all")
    expect(page.locator(".figure")).to_be_hidden()
