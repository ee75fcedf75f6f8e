"""A pymodbus server behind the gateway, and a JSON Schema check of our own files."""

import json
import re
import socket
import subprocess
import sys

import jsonschema
import pytest
import yaml
from conftest import BINARY, ROOT, null_modem
from pymodbus.client import ModbusTcpClient

DEVICE = """
import asyncio, sys
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

async def main(where):
    device = SimDevice(7, SimData(0, values=[11, 22, 33], datatype=DataType.REGISTERS))
    if where.isdigit():
        server = ModbusTcpServer(device, address=("127.0.0.1", int(where)))
    else:
        server = ModbusSerialServer(device, port=where, baudrate=19200)
    await server.serve_forever(background=True)
    print(flush=True)
    await asyncio.to_thread(sys.stdin.read)

asyncio.run(main(sys.argv[1]))
"""


@pytest.mark.parametrize("medium", ["tcp", "serial"])
def test_a_pymodbus_server_is_reached_lost_and_found_again(medium, serve, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    with null_modem() as ttys:
        ours, theirs = (port, port) if medium == "tcp" else ttys
        (tmp_path / "plant.yaml").write_text(
            f"devices: [{{unit: 1, model: remote, {medium}: {ours}, remote_unit: 7}}]"
        )
        with ModbusTcpClient(
            "127.0.0.1", port=serve(tmp_path / "plant.yaml").port, timeout=20
        ) as client:
            for _ in range(2):
                command = [sys.executable, "-c", DEVICE, theirs]
                with subprocess.Popen(
                    command, stdin=subprocess.PIPE, stdout=subprocess.PIPE
                ) as device:
                    device.stdout.readline()
                    assert not client.write_register(1, 99).isError()
                    assert client.read_holding_registers(0, count=3).registers == [
                        11,
                        99,
                        33,
                    ]
                    assert client.read_holding_registers(500).exception_code == 2
                assert client.read_holding_registers(0).exception_code == (
                    0x0A if medium == "tcp" else 0x0B
                )


def validator(kind):
    schema = json.loads(subprocess.check_output([BINARY, "schema", kind]))
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def parsed(text):
    """As JSON has it, with text for keys and dates.

    Unlike this YAML 1.1 reader, editors take `on` for text.
    """
    return json.loads(
        json.dumps(yaml.safe_load(re.sub(r"\bon:", "'on':", text)), default=str)
    )


def test_the_schemas_take_every_shipped_file_and_example():
    pages = "".join(page.read_text() for page in ROOT.glob("docs/*.md"))
    texts = [
        path.read_text()
        for path in [*ROOT.glob("maps/[ep]*/*.yaml"), *ROOT.glob("maps/*.yaml")]
    ]
    plant, station_map, scenario = map(validator, ["plant", "map", "scenario"])
    for text in texts + re.findall(r"```yaml\n(.*?)```", pages, re.DOTALL):
        file = parsed(text)
        schema = scenario if "steps" in file else plant if "devices" in file else None
        (schema or station_map).validate(file)
    imported = subprocess.check_output(
        [BINARY, "import", ROOT / "tests/fixtures/meter.csv"], text=True
    )
    validator("generic-map").validate(parsed(imported))


@pytest.mark.parametrize(
    "device",
    [
        "model: moore-354",
        "model: moore-353, channels: []",
        "model: generic, points: [{name: A, type: u17}]",
    ],
)
def test_the_schema_knows_each_models_keys(device):
    assert not validator("plant").is_valid(parsed(f"devices: [{{unit: 1, {device}}}]"))
