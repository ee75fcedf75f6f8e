"""Loads the FUXA export into a real FUXA, which `.ci/install-fuxa` installs."""

import json
import socket
import subprocess
import time
import urllib.parse
import urllib.request

import pytest
from conftest import BINARY, ROOT, findings

FUXA = ROOT / "target/fuxa/node_modules/@frangoteam/fuxa"
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))

# It has gaps that it refuses to read, and a run of registers that crosses a hundred.
METER = """
devices:
  - unit: 5
    model: generic
    points:
      - {name: SPEED, address: 40001, type: u16, scale: 0.1, access: rw, value: 50}
      - {name: COLD, address: 40005, type: i16, scale: 0.5, offset: -40, value: -52.5}
      - {name: SWAPPED, address: 40006, type: u16, order: badc, value: 258}
      - {name: ABCD, address: 40098, type: f32, value: 1.5}
      - {name: CDAB, address: 40100, type: i32, order: cdab, value: -70000}
      - {name: DCBA, address: 40102, type: u32, order: dcba, value: 70000}
      - {name: WIDE, address: 30001, type: f64, value: 2.25}
      - {name: LONG, address: 30005, type: i64, order: dcba, value: -5000000000}
      - {name: DOOR, address: 10003, value: true}
      - {name: RUN, address: 00007, access: rw}
"""


def request(url, body=None):
    data = None if body is None else json.dumps(body).encode()
    headers = {"Content-Type": "application/json"}
    with DIRECT.open(urllib.request.Request(url, data, headers), timeout=30) as reply:
        return json.loads(reply.read() or "null")


def wait_for(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


class Fuxa:
    def __init__(self, port):
        self.url = f"http://127.0.0.1:{port}/api"
        self.ids = {}

    def answers(self):
        try:
            return request(f"{self.url}/project") is not None
        except OSError:
            return False

    def load(self, plant, server):
        command = [BINARY, "tags", plant, "--format=fuxa", f"--port={server.port}"]
        project = json.loads(subprocess.check_output(command))
        request(f"{self.url}/project", project)
        self.ids = {
            tag["name"]: tag["id"]
            for device in project["devices"].values()
            for tag in device["tags"].values()
        }
        wait_for(lambda: None not in self.read_all().values())

    def read_all(self):
        names = list(self.ids)
        values = {}
        # A URL has room for only so many.
        for start in range(0, len(names), 300):
            values |= self.read(*names[start : start + 300])
        return values

    def read(self, *names):
        ids = urllib.parse.quote(json.dumps([self.ids[name] for name in names]))
        tags = request(f"{self.url}/getTagValue?ids={ids}")
        return {name: tag.get("value") for name, tag in zip(names, tags, strict=True)}

    def write(self, name, value):
        """Returns once FUXA has read the value back from the device."""
        tags = [{"id": self.ids[name], "value": value}]
        request(f"{self.url}/setTagValue", {"tags": tags})
        wait_for(lambda: self.read(name) == {name: value})


@pytest.fixture
def fuxa(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    # FUXA listens on every address unless its settings name one.
    defaults = json.dumps(str(FUXA / "settings.default.js"))
    (tmp_path / "_appdata").mkdir()
    (tmp_path / "_appdata/settings.js").write_text(
        f"module.exports = {{...require({defaults}), uiHost: '127.0.0.1'}};"
    )
    command = ["node", FUXA / "main.js", "--port", str(port), "--userDir", tmp_path]
    with subprocess.Popen(command, cwd=tmp_path) as process:
        try:
            client = Fuxa(port)
            wait_for(lambda: process.poll() is not None or client.answers(), 120)
            assert process.poll() is None, "FUXA did not start; run .ci/install-fuxa"
            yield client
        finally:
            process.kill()


def point(server, name):
    return request(f"{server.url}/api/points/{name}")


def test_fuxa_reads_the_demo_plant_and_writes_a_setpoint(serve, fuxa):
    server = serve()
    fuxa.load(ROOT / "maps/plants/demo.yaml", server)
    assert len(fuxa.ids) > 1500
    expected = {"TC2053.SF": 300, "TC2053.SI": 300, "TC2053.A": 1, "PC101.SF": 120}
    assert fuxa.read(*expected) == expected

    fuxa.write("TC2053.SF", 312.5)
    assert point(server, "TC2053.SF")["value"] == 312.5
    fuxa.write("TC2053.SI", 350)
    assert point(server, "TC2053.SF")["value"] == 350
    fuxa.write("TC2053.A", 0)
    assert point(server, "TC2053.A")["value"] is False
    assert findings(server) == []


def test_fuxa_reads_every_order_and_table_of_a_generic_device(serve, fuxa, tmp_path):
    plant = tmp_path / "meter.yaml"
    plant.write_text(METER)
    server = serve(plant)
    fuxa.load(plant, server)
    assert fuxa.read_all() == {
        "SPEED": 50,
        "COLD": -52.5,
        "SWAPPED": 258,
        "ABCD": 1.5,
        "CDAB": -70000,
        "DCBA": 70000,
        "WIDE": 2.25,
        "LONG": -5000000000,
        "DOOR": 1,
        "RUN": 0,
    }
    fuxa.write("SPEED", 2.3)
    assert point(server, "SPEED")["words"] == [23]
    assert findings(server) == []
