"""Drives the traffic page: decoded requests, their filters and their hex."""

import socket

from playwright.sync_api import expect
from pymodbus.client import ModbusTcpClient


def test_requests_are_decoded_and_filtered(page, demo):
    # Each comes on a connection of its own, and so from another port.
    for unit, address in [(1, 1952), (1, 1954), (2, 1952)]:
        with ModbusTcpClient("127.0.0.1", port=demo.port) as client:
            client.write_registers(address, [0, 0x4272], device_id=unit)
    page.request.put(f"{demo.url}/api/points/TC2053.SF", data={"value": 900})
    page.goto(f"{demo.url}/#/traffic")
    rows = page.locator("tbody tr")
    expect(rows).to_have_count(4)
    expect(rows.nth(2).locator("td")).to_contain_text(
        ["16 Write registers", "41955 ×2", "TC2053.VF = 60.5", "cannot be set in auto"]
    )
    expect(page.get_by_label("Master").locator("option")).to_have_text(
        ["All", "127.0.0.1", "http://127.0.0.1"]
    )

    page.get_by_label("Outcome").select_option("Refused")
    expect(rows).to_contain_text(["TC2053.SF = 900", "TC2053.VF = 60.5"])
    expect(rows).to_have_count(2)
    page.get_by_label("Master").select_option("127.0.0.1")
    expect(rows).to_have_count(1)
    page.get_by_label("Outcome").select_option("All")
    expect(rows).to_have_count(3)
    page.get_by_label("Unit").select_option("2")
    expect(rows).to_have_count(1)
    expect(rows).to_contain_text("PC101.SF = 60.5")

    request = page.get_by_text("10 07 A0 00 02 04 00 00 42 72")
    expect(request).to_be_hidden()
    page.get_by_text("Hex").click()
    expect(request).to_be_visible()
    expect(page.get_by_label("Freeze")).to_be_checked()


def test_reads_show_their_values(page, demo):
    page.goto(f"{demo.url}/#/traffic")
    with page.expect_response("**/api/events?reads=true"):
        page.get_by_label("Show reads").check()
    with ModbusTcpClient("127.0.0.1", port=demo.port) as client:
        client.read_holding_registers(1950, count=60)
    row = page.locator("tbody tr")
    expect(row).to_contain_text("TC2053.SF = 300, TC2053.VF = 50")
    expect(row).not_to_contain_text("FC2055.SF")
    page.get_by_text("Hex").click()
    expect(row).to_contain_text("FC2055.SF = 100")


def test_unanswered_requests_are_found_without_asking_for_reads(page, demo):
    page.request.post(f"{demo.url}/api/faults", data={"unit": 2, "kind": "drop"})
    page.goto(f"{demo.url}/#/traffic")
    with page.expect_response("**/api/events?reads=true"):
        page.get_by_label("Outcome").select_option("No reply")
    with socket.create_connection(("127.0.0.1", demo.port)) as master:
        for unit in ["01", "02"]:
            master.sendall(bytes.fromhex(f"0001 0000 0006 {unit} 03 07A0 0002"))
        expect(page.locator("tbody td")).to_contain_text(["PC101.SF", "No reply"])
        expect(page.locator("tbody tr")).to_have_count(1)
