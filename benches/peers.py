#!/usr/bin/env python3
"""Runs adsbrx at each effort, and its peers, on the simulator's scenes, and prints tables.

Debian's dump1090-mutability is always run: CPU time is given as a multiple of its own. Further
peers are given by path, and are told apart by name: dump1090-fa, readsb, stream1090 or more1090.
more1090 takes only 8 MS/s, so it is compared on a scene from its own simulator, which must lie
beside it.
"""

import argparse
import bisect
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
SKY = ROOT / "testbed" / "sky"
SCENES = ["busy", "quiet", "ladder"]
# What is added to ten seconds of `quiet`.
ROUGH_SITES = {
    "nothing": "",
    "two spurs": "--spur 200:3 --spur=-610:6",
    "an echo at 0.7 µs": "--echo 0.7:-6",
    "an echo at 3.3 µs": "--echo 3.3:-6",
    "an echo at 150 µs": "--echo 150:-15",
    "DME": "--dme 2700",
    "a compressing amplifier": "--boost 25 --compress",
    "a clipping converter": "--boost 25",
}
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
    sys.exit(f"{path}: the name must hold one of {', '.join(PEER_FLAGS)}, more1090")


def capture_of(scene: str, folder: Path, flags: str = "") -> Path:
    capture = folder / (re.sub(r"[\s:=]+", "_", f"{scene} {flags}".strip()) + ".cu8")
    if not capture.exists():
        print(f"simulating {capture}", file=sys.stderr)
        folder.mkdir(parents=True, exist_ok=True)
        simulator = [sys.executable, str(SKY / "scene.py"), scene, str(capture)]
        subprocess.run([*simulator, *flags.split()], check=True)
    return capture


def scored(run: Run, capture: Path) -> Run:
    scorer = [sys.executable, str(SKY / "score.py"), f"{capture}.truth"]
    run.score = json.loads(subprocess.check_output(scorer, input=run.lines, text=True))
    return run


def median_runs(receivers: list[Receiver], capture: Path, repeats: int) -> list[Run]:
    """Taking turns, and keeping the median, evens out what else the machine does."""
    rounds = [[receiver.run(capture) for receiver in receivers] for _ in range(repeats)]
    return [
        sorted(runs, key=lambda run: run.cpu_s)[repeats // 2] for runs in zip(*rounds)
    ]


def measure(receivers: list[Receiver], folder: Path, repeats: int) -> None:
    for scene in SCENES:
        capture = capture_of(scene, folder)
        runs = median_runs(receivers, capture, 1 if scene == "ladder" else repeats)
        for receiver, run in zip(receivers, runs):
            receiver.runs[scene] = scored(run, capture)


def rough_column(receiver: Receiver, folder: Path) -> dict[str, str]:
    cells = {"": receiver.name}
    for site, flags in ROUGH_SITES.items():
        capture = capture_of("quiet", folder, f"--seconds 10 {flags}")
        score = scored(receiver.run(capture), capture).score
        cells[site] = "{found:,} ({wrong})".format(**score)
    return cells


def first_contact_scene(more1090: str, folder: Path) -> tuple[Path, Path, set[str]]:
    """more1090's scene as cf32 at 8 MS/s and as cu8 at 2.4 MS/s, and the frames in it."""
    meta = folder / "more1090.sigmf-meta"
    wide, narrow = meta.with_suffix(".sigmf-data"), meta.with_suffix(".cu8")
    if not narrow.exists():
        import numpy as np
        from scipy.signal import resample_poly  # type: ignore[import-untyped]

        flags = ["scenario", "--seed", "1", "--duration", "5", str(meta)]
        subprocess.run([f"{more1090}-simulator", *flags], check=True, stdout=sys.stderr)
        values = resample_poly(np.fromfile(wide, "c8"), 3, 10).astype("c8").view("f4")
        # The noise gets a deviation of about three steps, as a well-set RTL-SDR has.
        values *= 2 / np.median(abs(values))
        np.rint(values.clip(-127.5, 127.5) + 127.5).astype("u1").tofile(narrow)
    notes = json.loads(meta.read_text())["annotations"]
    return wide, narrow, {note.get("more1090:mode_s_hex", "").upper() for note in notes}


def first_contact_column(name: str, run: Run, sent: set[str]) -> dict[str, str]:
    """Every frame has a new address and random bits, so the bits alone identify it."""
    lines = (line.rstrip(";").upper() for line in run.lines.split())
    frames = [line[{"*": 1, "@": 13, "<": 15}[line[0]] :] for line in lines]

    def count(frames: Iterable[str], *formats: int) -> int:
        return sum(int(frame[:2], 16) >> 3 in formats for frame in frames if frame)

    return {
        "": name,
        f"DF17 of {count(sent, 17):,}": f"{count(sent & set(frames), 17):,}",
        "wrong DF17 and DF18": str(count(set(frames) - sent, 17, 18)),
        "CPU time": f"{run.cpu_s:.2f} s",
    }


def print_first_contact(
    ours: list[Receiver],
    others: list[Receiver],
    more1090: str,
    args: argparse.Namespace,
) -> None:
    wide, narrow, sent = first_contact_scene(more1090, args.scenes)
    coherent = Receiver("more1090", more1090, "--stdin")
    for rate, capture, peers in (("8", wide, [coherent]), ("2.4", narrow, others)):
        print(f"\nmore1090's scene at {rate} MS/s:\n")
        receivers = [*ours, *peers]
        runs = zip(receivers, median_runs(receivers, capture, args.repeats))
        print_table([first_contact_column(each.name, run, sent) for each, run in runs])


def gain_of_two_threads(adsbrx: str, capture: Path, repeats: int) -> float:
    def seconds(threads: int) -> float:
        flags = f"--quiet -o avr --effort max --threads {threads}".split()
        start = time.perf_counter()
        subprocess.run([adsbrx, capture, *flags], capture_output=True, check=True)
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
        "Eb/N0 at which half of the DF17 frames are decoded": f"{ladder.score['db50']} dB",
        "the same, with no steady phase": f"{ladder.score['incoherent_db50']} dB",
        "wrong frames in `busy` (DF17)": "{wrong} ({wrong_df17})".format(**busy.score),
        "wrong interrogator codes in `busy`": f"{busy.score['wrong_df11_code']:,}",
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
    more1090 = [path for path in args.peers if "more1090" in Path(path).name]
    others = [reference, *(peer(path) for path in args.peers if path not in more1090)]
    receivers = [*ours, *others]
    measure(receivers, args.scenes, args.repeats)
    print_table([column(receiver, reference) for receiver in receivers])
    busy = capture_of("busy", args.scenes)
    gain = gain_of_two_threads(args.adsbrx, busy, args.repeats)
    print(f"\nTwo threads replay `busy` at `max` {gain:.2f} times as fast as one.")
    print(
        "\nFrames (and wrong ones) in ten seconds of `quiet`, with something added:\n"
    )
    print_table([rough_column(receiver, args.scenes) for receiver in receivers])
    for path in more1090:
        print_first_contact(ours, others, path, args)
    if args.plot:
        plot(receivers, args.scenes, args.plot)


if __name__ == "__main__":
    main()
