#!/usr/bin/env python3
"""Runs adsbrx at each effort, and its peers, on the simulator's scenes, and prints a table.

Debian's dump1090-mutability is always run: CPU time is given as a multiple of its own. Further
peers are given by path, and are told apart by name: dump1090-fa, readsb or stream1090.
"""

import argparse
import bisect
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
SKY = ROOT / "testbed" / "sky"
SCENES = ["busy", "quiet", "ladder"]
REFERENCE = "dump1090-mutability"
LADDER_DB = range(2, 17)
# Flags for timestamped AVR from a cu8 file at 2.4 MS/s, with the peer's best error correction.
PEER_FLAGS = {
    REFERENCE: "--ifile {} --fix --mlat --raw",
    "readsb": "--device-type ifile --ifile {} --fix --mlat --raw",
    "dump1090": "--ifile {} --fix-2bit --mlat --raw",
    "stream1090": "-s 2.4 -u 12 -q",
}


@dataclass
class Run:
    """One receiver on one scene."""

    lines: str
    cpu_s: float
    megabytes: float
    score: dict[str, Any] = field(default_factory=dict)


@dataclass
class Receiver:
    name: str
    program: str
    flags: str
    runs: dict[str, Run] = field(default_factory=dict)

    def run(self, capture: Path) -> Run:
        flags = [flag.format(capture) for flag in self.flags.split()]
        with (
            capture.open("rb") as samples,
            tempfile.TemporaryFile("w+") as out,
            tempfile.NamedTemporaryFile("r") as peak,
        ):
            # A child of Python starts with Python's own peak memory, so GNU time stands between.
            timed = ["time", "-f", "%M", "-o", peak.name, self.program, *flags]
            child = subprocess.Popen(
                timed, stdin=samples, stdout=out, stderr=subprocess.DEVNULL
            )
            _, _, usage = os.wait4(child.pid, 0)
            out.seek(0)
            lines = out.read()
            if not lines:
                sys.exit(f"{self.program} {' '.join(flags)} gave no frames")
            kilobytes = int(peak.read().split()[-1])
            return Run(lines, usage.ru_utime + usage.ru_stime, kilobytes / 1024)


def peer(path: str) -> Receiver:
    if not shutil.which(path):
        sys.exit(f"{path} is not a program")
    name = Path(path).name
    for kind, flags in PEER_FLAGS.items():
        if kind in name:
            return Receiver(name, path, flags)
    sys.exit(f"{path}: the name must hold one of {', '.join(PEER_FLAGS)}")


def capture_of(scene: str, folder: Path) -> Path:
    capture = folder / f"{scene}.cu8"
    if not capture.exists():
        print(f"simulating {capture}", file=sys.stderr)
        folder.mkdir(parents=True, exist_ok=True)
        subprocess.run([sys.executable, SKY / "scene.py", scene, capture], check=True)
    return capture


def measure(receivers: list[Receiver], folder: Path, repeats: int) -> None:
    for scene in SCENES:
        capture = capture_of(scene, folder)
        # Taking turns, and keeping the median, evens out what else the machine does.
        rounds = [
            [receiver.run(capture) for receiver in receivers]
            for _ in range(1 if scene == "ladder" else repeats)
        ]
        for receiver, runs in zip(receivers, zip(*rounds)):
            run = sorted(runs, key=lambda run: run.cpu_s)[len(runs) // 2]
            receiver.runs[scene] = run
            scorer = [sys.executable, str(SKY / "score.py"), f"{capture}.truth"]
            run.score = json.loads(
                subprocess.check_output(scorer, input=run.lines, text=True)
            )


def gain_of_two_threads(adsbrx: str, capture: Path, repeats: int) -> float:
    def seconds(threads: int) -> float:
        flags = f"--quiet -o avr --effort max --threads {threads}".split()
        start = time.perf_counter()
        subprocess.run([adsbrx, capture, *flags], stdout=subprocess.DEVNULL, check=True)
        return time.perf_counter() - start

    return statistics.median(seconds(1) / seconds(2) for _ in range(repeats))


def column(receiver: Receiver, reference: Receiver) -> dict[str, str]:
    busy, quiet, ladder = (receiver.runs[scene] for scene in SCENES)
    cpu = [
        receiver.runs[scene].cpu_s / reference.runs[scene].cpu_s
        for scene in ("quiet", "busy")
    ]
    return {
        "": receiver.name,
        f"frames in `busy`, of {busy.score['sent']:,}": f"{busy.score['found']:,}",
        f"frames in `quiet`, of {quiet.score['sent']:,}": f"{quiet.score['found']:,}",
        "half of the ladder's DF17 at": f"{ladder.score['db50']} dB",
        "the same, incoherent transponders": f"{ladder.score['incoherent_db50']} dB",
        "wrong frames in `busy` (DF17)": "{wrong} ({wrong_df17})".format(**busy.score),
        "timing error in `busy`": f"{busy.score['timing_ns']} ns",
        "CPU in `quiet`, in `busy`": f"{cpu[0]:.2f}, {cpu[1]:.2f}",
        "CPU time for 20 s of `busy`": f"{busy.cpu_s:.2f} s",
        "memory in `busy`": f"{busy.megabytes:.0f} MB",
    }


def print_table(columns: list[dict[str, str]]) -> None:
    columns = [{label: label for label in columns[0]}, *columns]
    widths = [max(map(len, cells.values())) for cells in columns]
    for label in columns[0]:
        row = (cells[label].ljust(width) for cells, width in zip(columns, widths))
        print("|", " | ".join(row), "|")
        if not label:
            print("|", " | ".join("-" * width for width in widths), "|")


def shares_received(run: Run, truth: list[dict[str, Any]]) -> list[float]:
    """The percentage of the ladder's coherent frames that arrived, at each level."""
    offset_s = run.score["clock_offset_us"] * 1e-6
    times = sorted(
        int(line[1:13], 16) / 12e6 - offset_s
        for line in run.lines.splitlines()
        if line[:1] in ("@", "<")
    )

    def arrived(t: float) -> bool:
        return bisect.bisect(times, t - 5e-6) < bisect.bisect(times, t + 5e-6)

    rungs = [
        [arrived(f["t"]) for f in truth if f["coherent"] and f["ebn0"] == db]
        for db in LADDER_DB
    ]
    return [100 * sum(rung) / len(rung) for rung in rungs]


def plot(receivers: list[Receiver], folder: Path, path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    lines = (folder / "ladder.cu8.truth").read_text().splitlines()
    truth = [json.loads(line) for line in lines]
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "adsbrx"})
    figure = Figure(figsize=(7.5, 4.2), layout="tight")
    axes = figure.subplots()
    for receiver in receivers:
        style = "o-" if receiver.name.startswith("adsbrx") else ".--"
        shares = shares_received(receiver.runs["ladder"], truth)
        axes.plot(LADDER_DB, shares, style, markersize=4, label=receiver.name)
    axes.set(xlabel="Eb/N0 (dB)", ylabel="DF17 frames received (%)")
    axes.set_title("Simulated ladder, 2.4 MS/s")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peers", nargs="*", metavar="PEER")
    parser.add_argument("--adsbrx", default=str(TARGET / "release" / "adsbrx"))
    parser.add_argument("--scenes", type=Path, default=TARGET / "scenes")
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--plot", type=Path, metavar="FILE.svg")
    args = parser.parse_args()
    ours = [
        Receiver(
            f"adsbrx {effort}",
            args.adsbrx,
            f"{{}} -o avr --threads 1 --effort {effort}",
        )
        for effort in ("fast", "normal", "max")
    ]
    reference = peer(REFERENCE)
    receivers = [*ours, reference, *map(peer, args.peers)]
    measure(receivers, args.scenes, args.repeats)
    print_table([column(receiver, reference) for receiver in receivers])
    busy = capture_of("busy", args.scenes)
    gain = gain_of_two_threads(args.adsbrx, busy, args.repeats)
    print(f"\nTwo threads replay `busy` at `max` {gain:.2f} times as fast as one.")
    if args.plot:
        plot(receivers, args.scenes, args.plot)


if __name__ == "__main__":
    main()
