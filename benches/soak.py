#!/usr/bin/env python3
"""Plays a capture through the stand-in dongle in a loop, to 100 clients of which some are stuck.

It fails if a sample is lost, if a client that reads misses a byte, if a stuck client is kept, or if
memory grows. All traffic is on loopback.
"""

import argparse
import os
import re
import selectors
import signal
import socket
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FORMATS = ["beast", "raw", "sbs"]
CLIENTS = 100
# One client in this many never reads.
STUCK_EVERY = 5
# What the allocator may add once the tracks and the queues have reached their size.
ALLOWED_GROWTH_MB = 4.0
PATIENCE_S = 30


@dataclass
class Client:
    format: str
    connection: socket.socket
    stuck: bool
    # The last bytes that it got. With their number, they show that it missed nothing.
    tail: bytes = b""
    head: bytes = b""
    count: int = 0

    def read(self) -> bool:
        data = self.connection.recv(1 << 16)
        self.count += len(data)
        self.head += data[: max(0, 4096 - len(self.head))]
        self.tail = (self.tail + data[-4096:])[-4096:]
        return bool(data)

    def got_the_end_of(self, stream: bytes) -> bool:
        start = stream[len(stream) - self.count :]
        return (
            self.count > 0
            and start.startswith(self.head)
            and stream.endswith(self.tail)
        )


def connect(log: Path) -> list[Client]:
    deadline = time.monotonic() + PATIENCE_S
    while (
        len(ports := dict(re.findall(r"(\w+) listening on .*:(\d+)", log.read_text())))
        < 3
    ):
        if time.monotonic() > deadline:
            sys.exit(f"adsbrx did not start:\n{log.read_text()}")
        time.sleep(0.05)
    clients = []
    for number in range(CLIENTS):
        name = FORMATS[number % len(FORMATS)]
        connection = socket.create_connection(("127.0.0.1", int(ports[name])))
        clients.append(Client(name, connection, stuck=number % STUCK_EVERY == 0))
    return clients


def resident_mb(pid: int) -> float:
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def serve(
    receiver: subprocess.Popen[bytes], clients: list[Client], seconds: float
) -> list[float]:
    """Reads until the receiver has been stopped and has hung up. Gives its memory each second."""
    readers = selectors.DefaultSelector()
    for client in clients:
        if not client.stuck:
            readers.register(client.connection, selectors.EVENT_READ, client)
    start, memory = time.monotonic(), list[float]()
    while readers.get_map() and time.monotonic() - start < seconds + PATIENCE_S:
        for key, _ in readers.select(0.5):
            if not key.data.read():
                readers.unregister(key.fileobj)
        if len(memory) < min(seconds, time.monotonic() - start):
            memory.append(resident_mb(receiver.pid))
            if len(memory) >= seconds:
                receiver.send_signal(signal.SIGINT)
        time.sleep(0.05)
    return memory


def soak(args: argparse.Namespace, folder: Path) -> dict[str, bool]:
    command = [
        args.dongle,
        args.capture,
        args.adsbrx,
        "--device",
        "rtlsdr",
        "--verbose",
    ]
    for name in FORMATS:
        command += ["-o", f"{name}=listen://:0", "-o", f"{name}={folder / name}"]
    command += ["--write-json", folder / "json", "--effort", args.effort]
    log = folder / "log"
    with log.open("wb") as stderr:
        receiver = subprocess.Popen(
            command, stderr=stderr, env=os.environ | {"DONGLE_LOOP": "1"}
        )
    try:
        clients = connect(log)
        memory = serve(receiver, clients, args.seconds)
        status = receiver.wait(PATIENCE_S)
    finally:
        receiver.kill()

    said = log.read_text()
    print(*(line for line in said.splitlines() if " client " not in line), sep="\n")
    third = len(memory) // 3
    middle, last = max(memory[third : 2 * third]), max(memory[2 * third :])
    print(f"memory: {middle:.1f} MB in the second third, {last:.1f} MB in the last")
    streams = {name: (folder / name).read_bytes() for name in FORMATS}
    whole = sum(c.got_the_end_of(streams[c.format]) for c in clients if not c.stuck)
    stuck = sum(client.stuck for client in clients)
    dropped = len(re.findall(r"dropped \w+ client", said))
    return {
        "ended with status 0": status == 0,
        "lost no sample": not re.search(r"lost [\d,]+ sample", said),
        f"{whole} of {CLIENTS - stuck} readers got every byte": whole
        == CLIENTS - stuck,
        f"dropped {dropped} of {stuck} stuck clients": dropped == stuck,
        "memory stayed flat": last - middle < ALLOWED_GROWTH_MB,
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("capture", help="cu8 at 2.4 MS/s, such as the busy scene")
    parser.add_argument(
        "--seconds", type=int, default=600, help="90 or more (default: 600)"
    )
    parser.add_argument("--effort", default="normal")
    parser.add_argument("--adsbrx", default=ROOT / "target/release/adsbrx")
    parser.add_argument("--dongle", default=ROOT / "testbed/dongle/with-dongle")
    with tempfile.TemporaryDirectory() as folder:
        checks = soak(parser.parse_args(), Path(folder))
    for check, holds in checks.items():
        print("ok    " if holds else "FAILED", check)
    return 0 if all(checks.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
