"""Drives the console's alarm summary, journal and trends in headless Chromium."""

import csv
import re

import pytest
from playwright.sync_api import expect
from pymodbus.client import ModbusTcpClient
from test_api import fetch
from test_console import enter

PLANT = """
devices:
  - unit: 1
    model: moore-353
    loops:
      - {tag: '<b>x,y', units: <u>z, setpoint: 50, process: {value: 90},
         alarms: [{type: hi, limit: 80}]}
      - {tag: LC1, setpoint: 50, process: {value: 5}, pid: {gain: 2},
         alarms: [{type: lo, limit: 10, priority: 1, delay_in_s: 5}]}
"""


@pytest.fixture
def plant(serve, tmp_path):
    (tmp_path / "plant.yaml").write_text(PLANT)
    server = serve(tmp_path / "plant.yaml")
    advance(server, 60)
    return server


def advance(server, seconds):
    fetch(f"{server.url}/api/clock", "POST", {"advance_s": seconds})


def download_rows(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    with open(download.value.path(), encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_the_summary_lists_alarms_by_priority_and_acknowledges_them(page, plant):
    page.goto(f"{plant.url}/#/alarms")
    rows = page.locator("tbody tr")
    expect(rows.first.locator("td")).to_have_text(
        [
            "1",
            "0:00:05.0",
            "1",
            "LC1.A1",
            "Low",
            "10",
            "5 PRCT",
            "Active, unacknowledged",
            "Acknowledge",
        ]
    )
    expect(rows.last).to_contain_text("<b>x,y.A1High8090 <u>z")
    expect(page.get_by_role("img", name="Priority 3")).to_be_visible()

    page.get_by_role("button", name="Acknowledge LC1.A1").click()
    expect(rows.last).to_contain_text(re.compile("LC1.A1.*Active, acknowledged"))
    with ModbusTcpClient("127.0.0.1", port=plant.port) as client:
        # N1 of loops 1 and 2.
        assert client.read_coils(312).bits[0]
        assert not client.read_coils(360).bits[0]

    page.get_by_role("button", name="Acknowledge page").click()
    expect(page.locator("h1")).to_have_text("Alarms 2 alarms, 0 unacknowledged")
    page.get_by_role("link", name="<b>x,y.A1").click()
    expect(page.get_by_text("This trend is recorded from the start.")).to_be_visible()


def test_the_journal_shows_who_wrote_and_is_filtered_and_paged(page, plant):
    with ModbusTcpClient("127.0.0.1", port=plant.port) as client:
        for _ in range(110):
            client.write_coil(360, False)
    page.goto(f"{plant.url}/#/journal")
    rows = page.locator("tbody tr")
    expect(rows).to_have_count(100)
    expect(rows.first).to_contain_text("0:01:00.0Write1LC1.N1 = 0By 127.0.0.1:")
    page.get_by_role("button", name="Next").click()
    expect(page.get_by_text("101 to 113 of 113")).to_be_visible()

    page.get_by_label("Show").select_option("Alarms")
    expect(rows.locator(".at-kind")).to_have_text(["Acknowledged", "On", "On"])
    page.get_by_label("Search").fill("<b>")
    expect(rows).to_have_text(["0:00:00.0On31<b>x,y.A1High, 90 <u>z, limit 80"])


def test_a_loops_trend_has_the_time_before_it_opened_and_that_of_a_step(page, plant):
    page.goto(f"{plant.url}/#/loop/1/LC1")
    legend = page.locator(".u-legend")
    expect(legend).to_contain_text("0:01:00")
    advance(plant, 3540)
    expect(legend).to_contain_text("1:00:00")
    rows = download_rows(page)
    assert rows[0] == ["time_s", "1/LC1.PF", "1/LC1.SF", "1/LC1.VF"]
    assert [row[:3] for row in rows[1:]] == [[str(s), "5", "50"] for s in range(3601)]

    page.get_by_label("Span").select_option("10 min")
    page.get_by_role("button", name="Earlier").click()
    expect(legend).to_contain_text("0:55:00")
    rows = download_rows(page)
    assert (rows[1][0], rows[-1][0]) == ("2700", "3300")
    page.get_by_role("button", name="Now", exact=True).click()
    expect(legend).to_contain_text("1:00:00")


def test_any_point_is_added_and_the_page_says_since_when_it_is_recorded(page, plant):
    page.goto(f"{plant.url}/#/loop/1/LC1")
    page.get_by_role("link", name="Add points").click()
    points = page.locator(".trend-points li")
    expect(points).to_contain_text(["recorded from the start"] * 3)

    page.get_by_label("Point", exact=True).fill("<b> PGF")
    page.get_by_role("button", name="1/<b>x,y.PGF").click()
    expect(points.last).to_contain_text("first asked for, at 0:01:00")
    enter(page, "Point", "LC1.PID.O1")
    expect(points.last).to_contain_text("1/LC1.PID.O1 Block output")
    enter(page, "Point", "1/STAG")
    expect(page.get_by_text("1/STAG is a text")).to_be_visible()

    page.get_by_role("button", name="Remove 1/LC1.SF").click()
    expect(points).to_have_count(4)
    assert download_rows(page)[0][1:] == [
        "1/LC1.PF",
        "1/LC1.VF",
        "1/<b>x,y.PGF",
        "1/LC1.PID.O1",
    ]


def test_a_point_that_the_plant_lacks_can_be_removed(page, plant):
    page.goto(f"{plant.url}/#/trends/GONE.PF/LC1.PF")
    expect(page.locator("#lost")).to_contain_text('no point "GONE.PF"')
    page.get_by_role("button", name="Remove GONE.PF").click()
    expect(page.locator(".u-legend")).to_contain_text("1/LC1.PF")


def test_the_download_sends_the_token(page, serve, tmp_path):
    (tmp_path / "token").write_text("0123456789abcdef")
    server = serve("--http-token-file", tmp_path / "token")
    page.goto(f"{server.url}/#/trends/TC2053.SF")
    enter(page, "Token", "0123456789abcdef")
    assert download_rows(page) == [["time_s", "1/TC2053.SF"], ["0", "300"]]


@pytest.mark.parametrize(
    ("address", "content"),
    [
        ("alarms", "tbody tr"),
        ("journal", "tbody tr"),
        ("trends/LC1.PF/LC1.SF/LC1.A", "canvas"),
    ],
)
def test_a_page_fits_a_phone(page, plant, address, content):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{plant.url}/#/{address}")
    expect(page.locator(content).first).to_be_visible()
    overflows = """() => [...document.querySelectorAll("main, section")]
        .map((part) => part.scrollWidth - part.clientWidth)"""
    assert set(page.evaluate(overflows)) == {0}
