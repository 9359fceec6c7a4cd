"""The station under load: many Beast feeds at once, and Beast to JSON beside another build.

Everything runs on loopback, and ends by itself.
"""

import argparse
import os
import resource
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

Stream = list[bytes]

CLOCK_HZ = 12_000_000
# Each feed writes this often. readsb gathers its output for 50 ms, and adsbrx for 20 ms.
WRITES_PER_SECOND = 50
# Feeds in a group hear the same sky, and each group has a sky of its own.
GROUP = 10


def record(frame: str, at_s: float) -> bytes:
    body = round((at_s + 1) * CLOCK_HZ).to_bytes(6) + b"\x80" + bytes.fromhex(frame)
    kind = b"\x1a3" if len(frame) == 28 else b"\x1a2"
    return kind + body.replace(b"\x1a", b"\x1a\x1a")


def simulated(adsbrx: Path, folder: Path, seed: int, count: int, rate: int) -> Stream:
    """Records of simulated traffic, as one receiver hears them at `rate` a second."""
    truth = folder / "truth"
    seconds = count / rate
    # Each aircraft sends about ten frames a second. Only the truth is used.
    flags = f"--aircraft {rate // 8} --duration {seconds} --seed {seed} --rate 2M --no-noise"
    command = [str(adsbrx), "simulate", "-q", *flags.split(), "-o", os.devnull]
    subprocess.run([*command, "--truth", str(truth)], check=True)
    frames = [line.split('"hex":"')[1].split('"')[0] for line in truth.open()]
    return [record(frames[n % len(frames)], n / rate) for n in range(count)]


def children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def many_feeds(args: argparse.Namespace, skies: list[Stream], dialled: bool) -> str:
    with ExitStack() as stack:
        server = stack.enter_context(
            socket.create_server(("127.0.0.1", 0), backlog=512)
        )
        server.settimeout(30)
        port = server.getsockname()[1]
        sources = [f"beast://127.0.0.1:{port}"] * args.feeds
        if not dialled:
            server.close()
            sources = ["-i", f"beast=listen://:{port}"]
        before = children_cpu_s()
        process = subprocess.Popen(
            [
                args.adsbrx,
                *sources,
                "-o",
                "json",
                "-o",
                f"beast={os.devnull}",
            ],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        )
        stack.callback(process.kill)
        assert process.stderr
        if dialled:
            feeds = [server.accept()[0] for _ in range(args.feeds)]
        else:
            process.stderr.readline()
            address = ("127.0.0.1", port)
            feeds = [socket.create_connection(address, 30) for _ in range(args.feeds)]
        step = args.rate // WRITES_PER_SECOND
        started = time.monotonic()
        for turn in range(args.seconds * WRITES_PER_SECOND):
            time.sleep(max(0, started + turn / WRITES_PER_SECOND - time.monotonic()))
            writes = [b"".join(sky[turn * step : (turn + 1) * step]) for sky in skies]
            for number, feed in enumerate(feeds):
                feed.sendall(writes[number // GROUP])
        elapsed = time.monotonic() - started
        time.sleep(1)
        status = Path(f"/proc/{process.pid}/status").read_text()
        peak_mb = int(status.split("VmHWM:")[1].split()[0]) / 1000
        process.terminate()
        said = process.communicate(timeout=30)[1].splitlines()
        for feed in feeds:
            feed.close()
    summary = next(line for line in said if " aircraft, " in line)
    load = (children_cpu_s() - before) / elapsed
    how = "dialled" if dialled else "on one port"
    return (
        f"{args.feeds} feeds {how}: {load:.2f} of a core, {peak_mb:.0f} MB; {summary}"
    )


def beast_to_json(binaries: list[Path], log: Path, frames: int) -> None:
    best = dict.fromkeys(binaries, (float("inf"), float("inf")))
    for binary in binaries * 5:
        before, started = children_cpu_s(), time.monotonic()
        subprocess.run([binary, "-q", log], check=True, stdout=subprocess.DEVNULL)
        cpu_s, wall_s = children_cpu_s() - before, time.monotonic() - started
        best[binary] = (min(best[binary][0], cpu_s), min(best[binary][1], wall_s))
    for binary, (cpu_s, wall_s) in best.items():
        print(
            f"Beast to JSON, {binary}: {frames / cpu_s:,.0f} frames a CPU second "
            f"({best[binaries[-1]][0] / cpu_s:.2f} of the last), "
            f"{frames / wall_s:,.0f} a second ({best[binaries[-1]][1] / wall_s:.2f})"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--adsbrx", type=Path, default=Path("target/release/adsbrx"))
    parser.add_argument("--beside", type=Path, help="another build, such as a release")
    parser.add_argument("--feeds", type=int, default=200)
    parser.add_argument("--rate", type=int, default=500, help="frames a second in each")
    parser.add_argument("--seconds", type=int, default=10)
    args = parser.parse_args()
    count = args.rate * args.seconds
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        seeds = range(1, 1 + -(-args.feeds // GROUP))
        skies = [
            simulated(args.adsbrx, folder, seed, count, args.rate) for seed in seeds
        ]
        for dialled in (True, False):
            print(many_feeds(args, skies, dialled), flush=True)
        log = folder / "skies.beast"
        repeats = 10
        log.write_bytes(b"".join(b"".join(sky) for sky in skies) * repeats)
        binaries = [args.adsbrx, *([args.beside] if args.beside else [])]
        beast_to_json(binaries, log, repeats * count * len(skies))


if __name__ == "__main__":
    main()
