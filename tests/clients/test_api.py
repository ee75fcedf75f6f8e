"""Outside readers of the OpenAPI document, the metrics and the capture file."""

import json
import subprocess
import urllib.request

import jsonschema
import openapi_spec_validator
from prometheus_client.openmetrics.parser import text_string_to_metric_families
from pymodbus.client import ModbusSerialClient, ModbusTcpClient

CALLS = {
    ("get", "/api/points"): ("/api/points?unit=4", None),
    ("get", "/api/points/{name}"): ("/api/points/TC2053.PID.O1", None),
    ("put", "/api/points/{name}"): ("/api/points/TC2053.SF", {"value": 310}),
    ("get", "/api/inputs/{name}"): ("/api/inputs/4/load", None),
    ("put", "/api/inputs/{name}"): ("/api/inputs/4/load", {"value": 5}),
    ("post", "/api/faults"): (
        "/api/faults",
        {"unit": 1, "kind": "frozen_sensor", "loop": 2},
    ),
    ("delete", "/api/faults/{id}"): ("/api/faults/1", None),
    ("get", "/api/explain"): ("/api/explain?unit=1&value=2048", None),
    ("post", "/api/clock"): ("/api/clock", {"advance_s": 1}),
    ("put", "/api/snapshots/{name}"): ("/api/snapshots/spare", None),
    ("delete", "/api/snapshots/{name}"): ("/api/snapshots/spare", None),
    ("post", "/api/snapshots/{name}/restore"): ("/api/snapshots/start/restore", None),
}


def fetch(url, method="GET", body=None):
    data = None if body is None else json.dumps(body).encode()
    request = urllib.request.Request(
        url, data, {"Content-Type": "application/json"}, method=method.upper()
    )
    return (
        urllib.request.build_opener(urllib.request.ProxyHandler({}))
        .open(request, timeout=20)
        .read()
        .decode()
    )


def test_every_route_answers_as_the_document_says(demo):
    document = json.loads(fetch(f"{demo.url}/api/openapi.json"))
    openapi_spec_validator.validate(document)
    fetch(f"{demo.url}/api/snapshots/start", "put")
    checked = set()

    def check(value, part):
        jsonschema.validate(
            value,
            {
                **part["content"]["application/json"]["schema"],
                "components": document["components"],
            },
        )

    for route, operations in document["paths"].items():
        for method, operation in operations.items():
            path, body = CALLS.get((method, route), (route, None))
            if body:
                check(body, operation["requestBody"])
            if "application/json" in operation["responses"]["200"]["content"]:
                check(
                    json.loads(fetch(demo.url + path, method, body)),
                    operation["responses"]["200"],
                )
                checked.add((method, route))
    assert checked > set(CALLS)


def test_prometheus_reads_the_metrics(demo):
    with ModbusTcpClient("127.0.0.1", port=demo.port) as client:
        client.write_register(201, 0x0900)
    families = {
        family.name: family
        for family in text_string_to_metric_families(fetch(f"{demo.url}/metrics"))
    }
    assert [sample.value for sample in families["loopgate_requests"].samples] == [1]
    assert families["loopgate_latency_seconds"].type == "histogram"


def test_tshark_decodes_the_capture_of_both_transports(demo, tmp_path):
    with ModbusTcpClient("127.0.0.1", port=demo.port) as client:
        client.read_holding_registers(0)
        client.write_register(202, 0x0400)
    with ModbusSerialClient(demo.tty, baudrate=19200) as client:
        client.read_holding_registers(48, device_id=2)
    demo.stop()
    fields = [
        "mbtcp.unit_id",
        "modbus.func_code",
        "modbus.regval_uint16",
        "modbus.exception_code",
        "_ws.expert.message",
        "frame.comment",
    ]
    command = [
        "tshark",
        "-r",
        tmp_path / "demo.pcapng",
        "-T",
        "fields",
        *(f"-e{field}" for field in fields),
    ]
    rows = [
        line.split("\t")
        for line in subprocess.check_output(command, text=True).splitlines()
    ]
    assert [row[:2] for row in rows] == [["1", "3"]] * 2 + [["1", "6"]] * 2 + [
        ["2", "3"]
    ] * 2
    assert (rows[1][2], rows[3][3], rows[5][2]) == ("6", "4", "2")
    assert "cannot be set in auto" in rows[3][5]
    assert all(row[4] in ("", row[5]) for row in rows)
