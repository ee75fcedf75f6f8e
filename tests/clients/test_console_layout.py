"""Looks at every page of the console on a phone and a desktop, light and dark."""

import pytest
from layout import PHONE, expect_readable, layout_problems, wait_for_refresh
from playwright.sync_api import expect
from pymodbus.client import ModbusTcpClient

# Its tags are as long and as wide as they can be, and much of it is abnormal.
PLANT = """
devices:
  - unit: 1
    model: moore-353
    tag: WWWWWWWWWWWW
    loops:
      - {tag: MMMMMMMMMMMM, fco: 104, range: [-99999, 99999], units: WWWWWW,
         setpoint: 87654.3,
         alarms: [{type: hi, limit: 50000}, {type: hi, limit: 51000}]}
      - {tag: SEQ, display: sequencer, groups: 1, pcom: true,
         program: [{time_min: 5}, {time_min: 5, outputs: [4]}],
         blocks: {ODS: {pmsg_01: FILL, pm01_ss: 1}}}
      - {tag: IND, display: analog, inputs: [{value: 12.5}, {value: 99}]}
      - {tag: DIS, display: discrete, inputs: [{value: 1}]}
      - {tag: PB, display: pushbutton}
  - {unit: 2, model: amci-1741, channels: [{tag: CRANK, drive: {value: 50}}]}
  - {unit: 3, model: blh-lcp-200, tag: SCALE, load: {value: 123}}
  - unit: 4
    model: generic
    tag: METER
    points:
      - {name: Voltage_between_phase_one_and_neutral_averaged, address: 40001,
         type: f32, units: V, value: 230.4}
      - {name: Breaker, address: 1, type: bool, value: true}
  - {unit: 5, model: remote, serial: a-port-with-a-long-name-that-is-not-there}
  - {unit: 100, model: 1771-lia2}
faults:
  - {unit: 2, kind: transducer}
  - {unit: 3, kind: delay, delay_ms: 5, jitter_ms: 5, function: 3, address: 41951}
"""


@pytest.fixture
def plant(serve, tmp_path):
    (tmp_path / "plant.yaml").write_text(PLANT)
    server = serve(tmp_path / "plant.yaml")
    with ModbusTcpClient("127.0.0.1", port=server.port) as client:
        assert not client.write_registers(3950, [0, 0x4060]).isError()
        assert client.write_registers(1954, [0, 0x4272]).isError()
        assert client.read_holding_registers(1950, count=20, device_id=9).isError()
    return server


def test_every_page_of_the_navigation_bar_is_readable(page, plant):
    page.goto(plant.url)
    links = page.locator("nav a").all()
    assert len(links) >= 8
    for link in links:
        link.click()
        expect(link).to_have_attribute("aria-current", "page")
        expect_readable(page, link.inner_text().lower())
        expect(page.locator("#lost")).to_be_hidden()


@pytest.mark.parametrize(
    "path",
    ["1/MMMMMMMMMMMM", "1/SEQ", "1/IND", "1/DIS", "1/PB", "2/CRANK", "3/SCALE"],
)
def test_every_kind_of_loop_is_readable(page, plant, path):
    page.goto(f"{plant.url}/#/loop/{path}")
    tag = path.split("/")[1]
    expect(page.locator("h1")).to_contain_text(tag)
    expect_readable(page, f"loop-{tag}")


def test_folded_devices_opened_hex_and_a_refusal_are_readable(page, plant):
    page.goto(plant.url)
    page.get_by_role("button", name="Fold all", exact=True).click()
    expect_readable(page, "folded")

    page.get_by_role("link", name="Traffic").click()
    page.get_by_text("Hex").last.click()
    expect_readable(page, "hex")

    page.goto(f"{plant.url}/#/registers/1/L1VF")
    page.get_by_label("1/MMMMMMMMMMMM.VF").fill("5")
    page.keyboard.press("Enter")
    expect(page.locator("#refusal")).to_be_visible()
    expect_readable(page, "refusal")


def test_dark_mode_is_dark_and_a_calm_plant_is_grey(page, serve, tmp_path):
    (tmp_path / "calm.yaml").write_text(
        "devices: [{unit: 1, model: moore-353, loops: [{tag: CALM}]}]"
    )
    page.goto(serve(tmp_path / "calm.yaml").url)
    expect(page.get_by_role("link", name="CALM")).to_be_visible()
    colours = """() => [...document.querySelectorAll("html, main *")]
        .map((element) => getComputedStyle(element))
        .flatMap((style) => [style.backgroundColor, style.color])
        .map((colour) => colour.match(/\\d+/g).slice(0, 3).map(Number))"""
    for scheme in ["light", "dark"]:
        page.emulate_media(color_scheme=scheme)
        background, *others = page.evaluate(colours)
        assert (max(background) < 64) == (scheme == "dark")
        assert all(max(colour) - min(colour) < 24 for colour in others)


@pytest.mark.parametrize(
    ("style", "problem"),
    [
        ("margin-bottom: -50px", "overlaps"),
        ("width: 500px", "scrolls sideways"),
        ("margin-left: -40px", "off the screen"),
        ("color: #999", "contrast"),
    ],
)
def test_the_checks_find_a_spoiled_page(page, plant, style, problem):
    page.set_viewport_size(PHONE)
    page.goto(plant.url)
    wait_for_refresh(page)
    page.locator("h1").evaluate("(h1, style) => { h1.style.cssText = style }", style)
    assert any(problem in found for found in layout_problems(page))
