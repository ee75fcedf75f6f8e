"""Runs the alarm drill of the docs against a right pymodbus master and faulty ones."""

import os
import pathlib
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from conftest import BINARY, ROOT

PLANT = """
devices:
  - unit: 1
    model: moore-353
    loops:
      - {tag: TC2053, range: [100, 500], alarms: [{type: hi, limit: 400}]}
"""

# Polls the process and alarm 1's "not acknowledged" coil, and writes 0 to a coil.
HMI = """
import sys, time
from pymodbus.client import ModbusTcpClient

with ModbusTcpClient("127.0.0.1", port=int(sys.argv[2])) as client:
    while True:
        client.read_holding_registers(1950, count={registers})
        if client.read_coils(312).bits[0]:
            client.write_coil({acknowledge}, False)
        time.sleep(0.1)
"""


def run_drill(folder, registers=2, acknowledge=312):
    """Gives the exit code, and the name and the message of each failed step."""
    page = (ROOT / "docs/scenarios.md").read_text()
    drill = re.search(r"```yaml\n(.*?)```", page, re.DOTALL).group(1)
    (folder / "drill.yaml").write_text(drill)
    (folder / "boiler.yaml").write_text(PLANT)
    hmi = HMI.format(registers=registers, acknowledge=acknowledge)
    (folder / "hmi.py").write_text(hmi)
    path = f"{pathlib.Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    report = folder / "report.xml"
    done = subprocess.run(
        [BINARY, "test", folder / "drill.yaml", "--junit", report],
        env={**os.environ, "PATH": path},
        check=False,
        timeout=120,
    )
    cases = ElementTree.parse(report).findall(".//testcase[failure]")
    failures = [(case.get("name"), case[0].get("message")) for case in cases]
    return done.returncode, failures


def test_a_right_master_passes(tmp_path):
    assert run_drill(tmp_path) == (0, [])


@pytest.mark.parametrize(
    ("fault", "step", "cause"),
    [
        ({"acknowledge": 313}, "expect a master to write", "instead: TC2053.E1 = 0"),
        ({"registers": 100}, "expect no findings", "beyond_device"),
    ],
)
def test_a_faulty_master_fails_with_the_cause(tmp_path, fault, step, cause):
    code, [(name, message)] = run_drill(tmp_path, **fault)
    assert code == 1
    assert step in name
    assert cause in message
