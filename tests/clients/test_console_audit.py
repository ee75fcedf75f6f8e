"""Drives the console's audit page in headless Chromium."""

from layout import expect_readable
from playwright.sync_api import expect
from pymodbus.client import ModbusTcpClient

PLANT = """
devices:
  - unit: 1
    model: moore-353
    loops:
      - {tag: <b>x, range: [100, 500], setpoint: 300, process: {value: 250}}
  - {unit: 2, model: moore-353, loops: [{tag: FC2}]}
"""


def open_audit(page, serve, tmp_path):
    (tmp_path / "plant.yaml").write_text(PLANT)
    server = serve(tmp_path / "plant.yaml")
    page.goto(f"{server.url}/#/audit")
    return server


def test_findings_polls_and_unread_points_are_shown_until_a_fresh_start(
    page, serve, tmp_path
):
    server = open_audit(page, serve, tmp_path)
    expect(page.get_by_text("No master has asked anything yet.")).to_be_visible()
    with ModbusTcpClient("127.0.0.1", port=server.port) as client:
        for _ in range(3):
            client.read_holding_registers(1951, count=2)
            client.read_holding_registers(200, count=10, device_id=2)
    finding = page.locator(".findings li")
    expect(finding).to_contain_text("3 requests from 127.0.0.1 to unit 1")
    expect(finding).to_contain_text("starts inside <b>x.PF (41951)")
    expect(page.get_by_role("row").filter(has_text="41952")).to_contain_text("<b>x.SF")
    expect(page.get_by_role("cell", name="FC2.A1, FC2.A2")).to_be_visible()
    expect_readable(page, "audit-with-findings")

    page.get_by_label("Show unit").select_option("2")
    expect(page.get_by_text("No mistake has been found.")).to_be_visible()
    page.get_by_role("button", name="Start afresh").click()
    expect(page.get_by_text("No master has asked anything yet.")).to_be_visible()


def test_a_wrong_number_is_explained(page, serve, tmp_path):
    open_audit(page, serve, tmp_path)
    for shown, answer in [
        ("rubbish", 'found "rubbish"'),
        ("-7.654321e+17", "No usual misreading"),
        ("2.4245e-41", "<b>x.SF (41953) is 300. If it is read high word first"),
    ]:
        page.get_by_label("The screen shows").fill(shown)
        page.keyboard.press("Enter")
        expect(page.get_by_text(answer)).to_be_visible()
    expect_readable(page, "explained")
