"""Drives the card of snapshots on the console's Faults page in headless Chromium."""

from layout import expect_readable
from playwright.sync_api import expect
from pymodbus.client import ModbusTcpClient

PLANT = """
snapshots: drills
devices:
  - unit: 1
    model: generic
    points: [{name: R, address: 40001, type: u16, access: rw}]
"""


def open_faults(page, serve, tmp_path):
    (tmp_path / "plant.yaml").write_text(PLANT)
    server = serve(tmp_path / "plant.yaml")
    page.goto(f"{server.url}/#/faults")
    return server


def save(page, name):
    page.get_by_label("Snapshot name").fill(name)
    page.get_by_role("button", name="Save", exact=True).click()


def test_a_snapshot_is_saved_restored_and_deleted(page, serve, tmp_path):
    server = open_faults(page, serve, tmp_path)
    questions = []

    def agree(dialog):
        questions.append(dialog.message)
        dialog.accept()

    page.on("dialog", agree)
    with ModbusTcpClient("127.0.0.1", port=server.port) as client:
        client.write_register(0, 7)
        save(page, "Low level")
        restore = page.get_by_role("button", name="Restore Low level")
        expect(restore).to_be_visible()
        client.write_register(0, 8)
        restore.click()
        expect(page.get_by_text("Restored Low level.")).to_be_visible()
        assert client.read_holding_registers(0).registers == [7]

    save(page, "low level")
    expect(page.get_by_text("Saved low level.")).to_be_visible()
    page.get_by_role("button", name="Delete Low level").click()
    expect(restore).to_have_count(0)
    assert questions == [
        "Replace the snapshot low level?",
        "Delete the snapshot Low level?",
    ]
    assert list((tmp_path / "drills").iterdir()) == []


def test_a_bad_name_is_refused_as_text(page, serve, tmp_path):
    open_faults(page, serve, tmp_path)
    save(page, "<b>x</b>")
    expect(page.locator("#refusal")).to_contain_text('found "<b>x</b>"')


def test_long_names_and_a_foreign_file_are_readable(page, serve, tmp_path):
    (tmp_path / "drills").mkdir()
    (tmp_path / "drills/notes.snapshot").write_text("Not one.")
    open_faults(page, serve, tmp_path)
    for name in ["Low level", "W" * 64]:
        save(page, name)
        expect(page.get_by_role("button", name=f"Restore {name}")).to_be_enabled()
    expect(page.get_by_text("its file is not a loopgate snapshot")).to_be_visible()
    expect(page.get_by_role("button", name="Restore notes")).to_be_disabled()
    expect_readable(page, "snapshots")
