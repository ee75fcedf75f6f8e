"""Drives the console in headless Chromium. Any error in a script fails its test."""

import pytest
from conftest import null_modem
from playwright.sync_api import expect
from pymodbus.client import ModbusTcpClient

PLANT = """
devices:
  - unit: 1
    model: moore-353
    tag: <i>y
    loops:
      - {tag: <b>x, units: <u>z, setpoint: 90, alarms: [{type: hi, limit: 80}]}
      - {tag: SEQ, display: sequencer, groups: 1,
         program: [{time_min: 5}, {time_min: 5, outputs: [4]}]}
      - {tag: IND, display: analog, inputs: [{value: 12.5}]}
      - {tag: DIS, display: discrete, inputs: [{value: 1}]}
      - {tag: PB, display: pushbutton, pcom: true}
"""

GATEWAY = """
devices:
  - {unit: 11, last_unit: 12, remote_unit: 1, model: remote, serial: <b>tty,
     timeout_ms: 500, offline_s: 3600, map: moore-353, loops: [{tag: <i>x}]}
"""


@pytest.fixture
def plant(serve, tmp_path):
    (tmp_path / "plant.yaml").write_text(PLANT)
    return serve(tmp_path / "plant.yaml")


def enter(page, name, text):
    page.get_by_label(name, exact=True).fill(text)
    page.keyboard.press("Enter")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.press("Enter")


def test_a_loop_is_run_from_its_faceplate_and_a_refusal_says_why(page, demo):
    page.goto(demo.url)
    page.get_by_role("link", name="TC2053").press("Enter")
    enter(page, "Valve", "75")
    expect(page.locator("#refusal")).to_contain_text("cannot be set in auto")
    press(page, "Manual")
    expect(page.get_by_role("button", name="Manual")).to_have_attribute(
        "aria-pressed", "true"
    )
    enter(page, "Valve", "75")
    enter(page, "Gain", "3.5")
    press(page, "+1 min")
    expect(page.get_by_label("Simulated time")).to_have_text("0:01:00")
    expect(page.locator(".reading")).to_contain_text("39")
    expect(page.locator("canvas")).to_be_visible()
    with ModbusTcpClient("127.0.0.1", port=demo.port) as client:
        assert client.read_holding_registers(3950, count=2).registers == [0, 0x4060]
    page.get_by_role("link", name="Traffic").click()
    page.get_by_text("Hex").last.click()
    expect(page.locator("tbody tr").last).to_contain_text("0003 0001 0000 8300")
    expect(page.locator("tbody tr").first).to_contain_text("TC2053.PGF = 3.5")


def test_tags_are_text_on_every_page(page, plant):
    for path in ["overview", "loop/1/%3Cb%3Ex", "registers", "traffic", "faults"]:
        page.goto(f"{plant.url}/#/{path}")
        expect(page.locator("h1")).to_contain_text(
            "<b>x" if "/" in path else path.title()
        )
        if "/" in path:
            enter(page, "Gain", "2")
            expect(page.locator(".edited")).to_have_count(0)
        expect(page.locator("main")).to_contain_text("<b>x")
        assert page.locator("main b, main i, main u").count() == 0


def test_an_alarm_is_acknowledged(page, plant):
    page.goto(plant.url)
    expect(page.get_by_text("Unacknowledged").first).to_be_visible()
    page.get_by_role("link", name="<b>x").first.click()
    expect(page.get_by_text("Unack.", exact=True)).to_be_visible()
    press(page, "Acknowledge")
    expect(page.get_by_text("Unack.", exact=True)).to_have_count(0)
    expect(page.get_by_text("Active", exact=True)).to_be_visible()


def test_each_kind_of_loop_has_its_display(page, plant, demo):
    for url, key, shown in [
        (f"{plant.url}/#/loop/1/SEQ", "Forward", "Step 2 of 2"),
        (f"{plant.url}/#/loop/1/IND", "Acknowledge", "12.5"),
        (f"{plant.url}/#/loop/1/DIS", "Switch mode", "Manual"),
        (f"{plant.url}/#/loop/1/PB", "Start", "RUN"),
        (f"{demo.url}/#/loop/3/CRANK", "Preset", "COUNTS"),
        (f"{demo.url}/#/loop/4/BATCH", "Tare", "0 KG"),
    ]:
        page.goto(url)
        expect(page.locator("h1")).to_contain_text(url.split("/")[-1])
        press(page, key)
        expect(page.locator("main")).to_contain_text(shown)
        expect(page.locator("#refusal")).to_be_hidden()


def test_registers_are_searched_and_edited(page, demo):
    page.goto(f"{demo.url}/#/registers")
    for search, found in [("41952", "TC2053.PF"), ("L1SF", "TC2053.SF")]:
        page.get_by_label("Search").fill(search)
        expect(page.locator("tbody td:first-child")).to_have_text([found])
    enter(page, "1/TC2053.SF", "250")
    expect(page.locator("tbody td")).to_contain_text(
        ["TC2053.SF", "41953", "1952", "0000 437A"]
    )


def test_a_fault_is_injected_and_ended(page, demo):
    page.goto(f"{demo.url}/#/faults")
    page.get_by_label("Kind").select_option("exception")
    page.get_by_label("Code").fill("0x06")
    press(page, "Inject")
    expect(page.get_by_text("Active", exact=True)).to_be_visible()
    with ModbusTcpClient("127.0.0.1", port=demo.port) as client:
        assert client.read_holding_registers(0).exception_code == 6
        press(page, "End")
        expect(page.get_by_text("Active", exact=True)).to_have_count(0)
        assert client.read_holding_registers(0).registers == [6]


def test_a_line_fault_strikes_only_the_chosen_addresses(page, demo):
    page.goto(f"{demo.url}/#/faults")
    page.get_by_label("Kind").select_option("nan")
    page.get_by_label("Function").fill("3")
    page.get_by_label("Address", exact=True).fill("41951")
    page.get_by_label("Last address").fill("41952")
    page.get_by_label("Probability").fill("1")
    press(page, "Inject")
    expect(page.get_by_text("Active", exact=True)).to_be_visible()
    with ModbusTcpClient("127.0.0.1", port=demo.port) as client:
        assert client.read_holding_registers(1950, count=2).registers == [0, 0x7FC0]
        assert client.read_holding_registers(0).registers == [6]
    for count, kind in enumerate(["split", "cut", "wrong_unit", "wrong_transaction"]):
        page.get_by_label("Kind").select_option(kind)
        page.get_by_label("Address", exact=True).fill("00296")
        press(page, "Inject")
        expect(page.get_by_text("address 00296")).to_have_count(count + 1)
    page.get_by_label("Kind").select_option("delay")
    page.get_by_label("Jitter").fill("20")
    press(page, "Inject")
    expect(page.get_by_text("jitter_ms 20")).to_be_visible()


def test_forwarded_units_show_their_line_and_their_points(page, serve, tmp_path):
    # The real device has unit 1, and is silent when it is asked for unit 2.
    (tmp_path / "real.yaml").write_text(
        "devices: [{unit: 1, model: moore-353, loops: [{}]}]"
    )
    with null_modem() as (ours, theirs):
        real = serve(tmp_path / "real.yaml", "--serial", theirs)
        (tmp_path / "<b>tty").symlink_to(ours)
        (tmp_path / "gateway.yaml").write_text(GATEWAY)
        gateway = serve(tmp_path / "gateway.yaml")
        with ModbusTcpClient("127.0.0.1", port=gateway.port, timeout=20) as client:
            write = client.write_registers(1952, [0, 0x4272], device_id=11)
            assert not write.isError()
            for _ in range(3):
                assert client.read_coils(0, device_id=12).exception_code == 0x0B
                assert not client.read_coils(0, device_id=11).isError()

        page.goto(gateway.url)
        expect(page.locator(".lines tbody td")).to_contain_text(
            ["<b>tty", "11–12", "%", "0 of 32", "7", "3", "Off line: 12"]
        )
        units = page.locator(".device")
        expect(units.last).to_contain_text("Off line")
        expect(units.first).not_to_contain_text("Off line")
        assert page.locator("main b, main i").count() == 0

        page.get_by_role("link", name="Unit 11", exact=True).click()
        expect(page.locator("h1")).to_have_text("Registers")
        page.get_by_label("Search").fill("41953")
        expect(page.locator("tbody td")).to_contain_text(
            ["<i>x.SF", "0000 4272", "60.5"]
        )
        assert page.locator("tbody input, main i").count() == 0
        page.get_by_label("Unit").select_option("12")
        expect(page.get_by_text("Off line")).to_be_visible()
        expect(page.locator("tbody td").last).to_have_text("–")

        page.get_by_role("link", name="Traffic").click()
        expect(page.locator("tbody tr").last).to_contain_text("<i>x.SF = 60.5")
        gateway.stop()
        real.stop()


def test_a_plant_that_forwards_nothing_shows_no_lines(page, plant):
    page.goto(plant.url)
    expect(page.get_by_role("link", name="SEQ")).to_be_visible()
    expect(page.get_by_role("heading", name="Lines")).to_be_hidden()


def test_a_token_is_asked_for_and_a_lost_server_is_shown(page, serve, tmp_path):
    (tmp_path / "token").write_text("0123456789abcdef")
    server = serve("--http-token-file", tmp_path / "token")
    page.goto(server.url)
    enter(page, "Token", "0123456789abcdef")
    expect(page.get_by_role("link", name="TC2053")).to_be_visible()
    server.stop()
    expect(page.locator("#lost")).to_contain_text("not up to date")


def test_a_long_advance_shows_its_progress_and_pause_gives_it_up(page, serve, tmp_path):
    # With so short a scan, no machine simulates a week before the button is pressed.
    loops = ", ".join(["{}"] * 25)
    (tmp_path / "plant.yaml").write_text(
        f"devices: [{{unit: 1, model: moore-353, scan_ms: 1, loops: [{loops}]}}]"
    )
    plant = serve(tmp_path / "plant.yaml")
    page.goto(plant.url)
    week = """() => {
        window.advance = fetch("/api/clock", {
            method: "POST",
            headers: {"Content-Type": "application/json"},
            body: '{"advance_s": 604800}',
        }).then((reply) => reply.status);
    }"""
    page.evaluate(week)
    expect(page.get_by_text("Advancing to 168:00:00")).to_be_visible()
    press(page, "Pause")
    assert page.evaluate("() => window.advance") == 409
    expect(page.get_by_text("Paused", exact=True)).to_be_visible()
