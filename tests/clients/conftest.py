"""Starts the release binary's demo plant, with a serial port, for outside clients."""

import contextlib
import json
import os
import pathlib
import re
import select
import subprocess
import threading
import tty
import types
import urllib.request

import pytest

ROOT = pathlib.Path(__file__).parents[2]
BINARY = os.environ.get("LOOPGATE", ROOT / "target/release/loopgate")


def findings(server):
    """The kind and the point of each of the audit's findings."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"{server.url}/api/audit", timeout=30) as reply:
        return [(each["kind"], each["point"]) for each in json.load(reply)["findings"]]


@contextlib.contextmanager
def null_modem():
    """Two pseudo-terminals, joined. Yields their paths."""
    pairs = [os.openpty(), os.openpty()]
    for _, slave in pairs:
        tty.setraw(slave)
    (left, _), (right, _) = pairs
    stop, stopper = os.pipe()

    def carry():
        while stop not in (ready := select.select([left, right, stop], [], [])[0]):
            for source in ready:
                os.write(right if source == left else left, os.read(source, 4096))

    thread = threading.Thread(target=carry)
    thread.start()
    try:
        yield [os.ttyname(slave) for _, slave in pairs]
    finally:
        os.write(stopper, b"x")
        thread.join()
        for descriptor in (*pairs[0], *pairs[1], stop, stopper):
            os.close(descriptor)


@pytest.fixture
def serve():
    """Starts a plant with its clock paused. It is stopped after the test."""
    with contextlib.ExitStack() as stack:

        def start(*arguments, binary=BINARY):
            command = [
                binary,
                "serve",
                "--paused",
                "--tcp",
                "0",
                "--http",
                "0",
                *arguments,
            ]
            process = stack.enter_context(
                subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
            )

            def stop():
                process.terminate()
                assert process.wait() == 0

            stack.callback(stop)
            announced = ""
            while "Modbus TCP on" not in announced and (
                line := process.stdout.readline()
            ):
                announced += line
            http_port, port = re.findall(
                r"(?:http://|TCP on )127\.0\.0\.1:(\d+)", announced
            )
            url = f"http://127.0.0.1:{http_port}"
            return types.SimpleNamespace(
                port=int(port), http_port=int(http_port), url=url, stop=stop
            )

        yield start


@pytest.fixture
def demo(serve, tmp_path):
    with null_modem() as (ours, theirs):
        server = serve("--serial", ours, "--capture", tmp_path / "demo.pcapng")
        server.tty = theirs
        yield server
        server.stop()
