"""Beast in to JSON out, beside pyModeS and rs1090, in frames for each second of CPU time.

Each log is repeated to the wanted length, with its clock running on. All three track aircraft to
get positions, and write one line of JSON for each frame. The peers are handed their frames already
parsed, and get a shorter stretch.
"""

import argparse
import json
import os
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import count, islice
from pathlib import Path

import pyModeS
import rs1090

Frames = list[tuple[float, str]]

CLOCK_HZ = 12_000_000
# Longer than aircraft are kept, so that each repeat starts with an empty sky.
PAUSE_S = 90
PEER_FRAMES = 50_000
UNIX_START = 1_700_000_000


def read_log(adsbrx: Path, log: Path) -> Frames:
    output = subprocess.run(
        [adsbrx, "decode", log], check=True, capture_output=True
    ).stdout
    lines = [json.loads(line) for line in output.splitlines()]
    return [(line["time"] - lines[0]["time"], line["frame"]) for line in lines]


def repeated(frames: Frames) -> Iterator[tuple[float, str]]:
    period = frames[-1][0] + PAUSE_S
    return ((turn * period + at, frame) for turn in count() for at, frame in frames)


def write_beast(path: Path, frames: Iterator[tuple[float, str]]) -> None:
    with path.open("wb") as file:
        for at, frame in frames:
            body = (
                round((at + 1) * CLOCK_HZ).to_bytes(6) + b"\x80" + bytes.fromhex(frame)
            )
            file.write(
                (b"\x1a3" if len(frame) == 28 else b"\x1a2")
                + body.replace(b"\x1a", b"\x1a\x1a")
            )


def run_adsbrx(adsbrx: Path, beast: Path) -> tuple[float, int]:
    """The CPU seconds of all its threads, and its peak memory in kB."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak_kb = 0
    with subprocess.Popen(
        [adsbrx, beast, "-o", "json"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as child:
        # A child's own count of its peak starts from this process's size.
        while child.poll() is None:
            status = Path(f"/proc/{child.pid}/status").read_text().split()
            if "VmHWM:" in status:
                peak_kb = int(status[status.index("VmHWM:") + 1])
            time.sleep(0.005)
    if child.returncode:
        raise SystemExit(f"adsbrx failed on {beast}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, peak_kb


def with_pymodes(frames: Frames) -> list[str]:
    decoder = pyModeS.PipeDecoder()
    return [
        json.dumps(decoder.decode(frame, timestamp=UNIX_START + at))
        for at, frame in frames
    ]


def with_rs1090(frames: Frames) -> list[str]:
    times = [UNIX_START + at for at, _ in frames]
    return [
        json.dumps(line)
        for line in rs1090.decode([frame for _, frame in frames], times)
    ]


def peer_rate(decode: Callable[[Frames], list[str]], frames: Frames) -> float:
    start = time.process_time()
    decode(frames)
    return len(frames) / (time.process_time() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "logs", nargs="+", type=Path, help="Beast or text logs with times"
    )
    parser.add_argument("--adsbrx", type=Path, default=Path("target/release/adsbrx"))
    parser.add_argument("--frames", type=int, default=2_000_000)
    args = parser.parse_args()
    os.environ["RAYON_NUM_THREADS"] = "1"
    for log in args.logs:
        frames = read_log(args.adsbrx, log)
        runs = []
        with tempfile.TemporaryDirectory() as folder:
            beast = Path(folder, "log.beast")
            for length in (args.frames // 10, args.frames):
                write_beast(beast, islice(repeated(frames), length))
                runs.append(run_adsbrx(args.adsbrx, beast))
        (_, short_kb), (cpu_s, long_kb) = runs
        ours = args.frames / cpu_s
        print(f"{log.name}\n  adsbrx  {ours:11,.0f} frames/s")
        for name, decode in (("rs1090", with_rs1090), ("pyModeS", with_pymodes)):
            rate = peer_rate(decode, list(islice(repeated(frames), PEER_FRAMES)))
            print(
                f"  {name:7} {rate:11,.0f} frames/s, adsbrx is {ours / rate:.0f} times as fast"
            )
        print(
            f"  peak memory {short_kb / 1e3:.1f} MB, and {long_kb / 1e3:.1f} MB on ten times as much"
        )


if __name__ == "__main__":
    main()
