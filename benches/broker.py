#!/usr/bin/env python3
"""Measures what it costs to carry frames from a station through a broker to a tracker.

    benches/broker.py target/release/adsbrx

A replay of 100 aircraft at 500 frames a second goes through mosquitto, and then through one
nats-server, on loopback. For each process it prints the frames for a second of CPU time. Linux only.
"""

import argparse
import os
import random
import re
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

AIRCRAFT, FRAMES_PER_SECOND = 100, 500
PATIENCE_S = 300
CONFIGURATIONS = {
    "mosquitto": "listener {port} 127.0.0.1\nallow_anonymous true\nmax_queued_messages 0\n",
    "nats-server": 'server_name: bench\nlisten: "127.0.0.1:-1"\n'
    'jetstream {{ store_dir: store }}\nmqtt {{ listen: "127.0.0.1:{port}" }}\n',
}
# The ME fields of an even and an odd position, a velocity and an identification.
FIELDS = [0x58C382D690C8AC, 0x58C386435CC412, 0x99440994083817, 0x202CC371C32CE0]

Process = subprocess.Popen[bytes]


def squitter(address: int, field: int) -> str:
    bits = parity = ((0x8D << 24 | address) << 56 | field) << 24
    while parity >> 24:
        parity ^= 0x1FFF409 << parity.bit_length() - 25
    return f"{bits | parity:028X}"


def write_log(path: Path, count: int) -> None:
    addresses = random.Random(1).sample(range(1, 1 << 24), AIRCRAFT)
    frames = [squitter(address, field) for field in FIELDS for address in addresses]
    with path.open("w") as file:
        for index in range(count):
            seconds = 1_700_000_000 + index / FRAMES_PER_SECOND
            file.write(f"{seconds:.3f},{frames[index % len(frames)]}\n")


def cpu_seconds(process: Process) -> float:
    fields = Path(f"/proc/{process.pid}/stat").read_text().rsplit(")")[-1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


@contextmanager
def running(command: list[str], log: Path) -> Iterator[Process]:
    with log.open("wb") as file:
        process = subprocess.Popen(command, cwd=log.parent, stdout=file, stderr=file)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def wait_for(pattern: str, log: Path) -> re.Match[str]:
    deadline = time.monotonic() + PATIENCE_S
    while not (found := re.search(pattern, log.read_text())):
        if time.monotonic() > deadline:
            raise SystemExit(f"never saw {pattern!r} in:\n{log.read_text()}")
        time.sleep(0.1)
    return found


def measure(adsbrx: str, server: str, folder: Path, count: int) -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    (folder / "conf").write_text(CONFIGURATIONS[server].format(port=port))
    program = shutil.which(server) or f"/usr/sbin/{server}"
    url, said = f"beast=mqtt://127.0.0.1:{port}/bench", folder / "tracker"
    with ExitStack() as stack:
        broker = stack.enter_context(
            running([program, "-c", "conf"], folder / "broker")
        )
        command = [adsbrx, "-i", url, "-o", "tracks=/dev/null"]
        tracker = stack.enter_context(running(command, said))
        wait_for("connected to the broker", said)
        at_rest = cpu_seconds(broker)
        subprocess.run([adsbrx, "-q", "log.csv", "-o", url], cwd=folder, check=True)
        # The tracker holds frames for 2 s, and is done once it is nearly idle after that.
        used = -1.0
        while cpu_seconds(tracker) - used > 0.05:
            used = cpu_seconds(tracker)
            time.sleep(3)
        tracker.send_signal(signal.SIGINT)
        taken = int(wait_for(r"([\d,]+) frames", said)[1].replace(",", ""))
        print(
            f"{server}: {taken:,} of {count:,} frames arrived; for a second of CPU time, "
            f"the broker carries {taken / (cpu_seconds(broker) - at_rest):,.0f} "
            f"and the tracker takes {taken / used:,.0f}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description="Measures frames through a broker.")
    parser.add_argument("adsbrx", type=Path)
    parser.add_argument("--frames", type=int, default=2_000_000)
    args = parser.parse_args()
    with TemporaryDirectory() as name:
        write_log(Path(name) / "log.csv", args.frames)
        for server in CONFIGURATIONS:
            measure(str(args.adsbrx.resolve()), server, Path(name), args.frames)


if __name__ == "__main__":
    main()
