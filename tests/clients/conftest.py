"""Starts the release binary's demo plant, with a serial port, and a browser."""

import contextlib
import json
import os
import pathlib
import re
import select
import shutil
import subprocess
import threading
import tty
import types
import urllib.request

import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = pathlib.Path(__file__).parents[2]
BINARY = os.environ.get("LOOPGATE", ROOT / "target/release/loopgate")

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--no-proxy-server",
]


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


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=QUIET
        )


@pytest.fixture
def page(browser):
    errors = []
    with browser.new_context() as context:
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.on(
            "console",
            lambda message: (
                "Content Security" in message.text and errors.append(message.text)
            ),
        )
        yield page
    assert errors == []
