"""The audit of outside masters, right and wrong."""

import json
import subprocess

import pytest
from conftest import BINARY, ROOT, findings
from pymodbus.client import ModbusSerialClient, ModbusTcpClient

DEMO = ROOT / "maps/plants/demo.yaml"


def exported_tags(*flags):
    command = [BINARY, "tags", DEMO, "--format=json", *flags]
    return json.loads(subprocess.check_output(command))


def mbpoll(server, options, *values):
    command = f"mbpoll -1 -o 10 -p {server.port} {options} 127.0.0.1".split()
    return subprocess.run(
        [*command, *values], check=False, capture_output=True, timeout=60
    ).returncode


@pytest.fixture(params=["tcp", "rtu"])
def client(request, demo):
    if request.param == "tcp":
        client = ModbusTcpClient("127.0.0.1", port=demo.port, timeout=10, retries=0)
    else:
        client = ModbusSerialClient(demo.tty, baudrate=19200, timeout=10, retries=0)
    with client:
        yield client


def test_pymodbus_on_the_exported_tags_gets_no_finding(demo, client):
    tags = exported_tags("--everyday")
    assert len(tags) > 50
    for tag in tags:
        read = {
            "coil": client.read_coils,
            "discrete": client.read_discrete_inputs,
            "holding": client.read_holding_registers,
            "input": client.read_input_registers,
        }[tag["table"]]
        count = 2 if tag["type"] == "f32" else 1
        reply = read(tag["wire_address"], count=count, device_id=tag["unit_id"])
        assert not reply.isError(), tag
    for setpoint in (312.5, 100, 499.99, 1000 / 3):
        words = client.convert_to_registers(
            setpoint, client.DATATYPE.FLOAT32, word_order="little"
        )
        assert not client.write_registers(1952, words).isError()
    assert findings(demo) == []


def test_pymodbus_in_its_default_word_order_is_found_out(demo, client):
    client.write_registers(
        1952, client.convert_to_registers(312.3, client.DATATYPE.FLOAT32)
    )
    assert findings(demo) == [("word_order", "TC2053.SF")]


def test_mbpoll_on_the_exported_tags_gets_no_finding(demo):
    tags = exported_tags("--everyday")
    assert len(tags) > 50
    for tag in tags:
        kind = {"coil": "0", "discrete": "1", "input": "3", "holding": "4"}[
            tag["table"]
        ]
        if tag["type"] == "f32":
            kind += ":float"
        options = f"-a {tag['unit_id']} -t {kind} -0 -r {tag['wire_address']}"
        assert mbpoll(demo, options) == 0, tag
    assert mbpoll(demo, "-t 4:float -r 1953", "340.7") == 0
    assert findings(demo) == []


def test_the_usual_slips_with_mbpoll_are_found_out(demo):
    mbpoll(demo, "-t 4:float -r 41951")
    mbpoll(demo, "-t 4:float -0 -r 1971")
    mbpoll(demo, "-t 4:float -B -r 1993", "120")
    mbpoll(demo, "-a 9 -r 1")
    assert findings(demo) == [
        ("manual_number", "TC2053.PF"),
        ("split_value", "LC2054.PF"),
        ("word_order", "FC2055.SF"),
        ("unknown_unit", None),
    ]
