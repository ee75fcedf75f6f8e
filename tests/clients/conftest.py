"""Starts the release binary's demo plant, with a serial port, for clients that are not ours."""

import contextlib
import os
import pathlib
import re
import select
import subprocess
import threading
import tty
import types

import pytest

ROOT = pathlib.Path(__file__).parents[2]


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
def demo():
    with null_modem() as (ours, theirs):
        command = [ROOT / "target/release/loopgate", "serve", "--paused", "--tcp", "0", "--http", "0", "--serial", ours]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            try:
                announced = ""
                while "Modbus TCP" not in announced and (line := process.stdout.readline()):
                    announced += line
                http_port, port = re.findall(r"127\.0\.0\.1:(\d+)", announced)
                yield types.SimpleNamespace(port=int(port), http_port=int(http_port), tty=theirs)
            finally:
                process.terminate()
        assert process.returncode == 0
