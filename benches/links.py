#!/usr/bin/env python3
"""Measures UAT and Mode A/C on the simulator's scenes, and prints a table for each.

Debian's dump1090-mutability is always run. Further peers are given by path, and are told apart by
name: readsb for Mode A/C, and dump978-fa for UAT. Others are passed over.
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from peers import SKY, TARGET, Receiver, median_runs, print_table

UAT_RATE = "2083334"
MODE_AC_PEERS = {
    "dump1090-mutability": "--ifile {} --modeac --mlat --raw",
    "readsb": "--device-type ifile --ifile {} --modeac --mlat --raw",
}
UAT_PEERS = {"dump978": "--file {} --format CU8 --raw-stdout"}


def peers_of(kinds: dict[str, str], paths: Sequence[str]) -> list[Receiver]:
    return [
        Receiver(Path(path).name, path, flags)
        for path in paths
        for kind, flags in kinds.items()
        if kind in Path(path).name
    ]


def script(name: str, *arguments: str | Path, lines: str = "") -> str:
    command = [sys.executable, SKY / name, *arguments]
    return subprocess.check_output(command, input=lines, text=True)


def simulated_log(adsbrx: str, log: Path) -> Path:
    """The payloads of simulated traffic, as dump978 would log them."""
    flags = f"simulate --quiet --band 978 --duration 4 -o {log}.cu8 --truth -".split()
    truth = subprocess.check_output([adsbrx, *flags], text=True).splitlines()
    sent = [json.loads(line) for line in truth]
    marks = ("-" if "icao" in message else "+" for message in sent)
    log.write_text("".join(f"{a}{b['hex']};\n" for a, b in zip(marks, sent)))
    return log


def messages_from_noise(adsbrx: str, seconds: int) -> int:
    band = f"--quiet --band 978 --rate {UAT_RATE}"
    write = [adsbrx, *f"simulate {band} --aircraft 0 --duration {seconds}".split()]
    read = [adsbrx, *f"- {band} --input-format cu8 -o uat".split()]
    with subprocess.Popen(write, stdout=subprocess.PIPE) as noise:
        heard = subprocess.check_output(read, stdin=noise.stdout, text=True)
    return len(heard.splitlines())


def uat(args: argparse.Namespace) -> None:
    log = args.payloads or simulated_log(args.adsbrx, args.scenes / "uat.txt")
    capture = args.scenes / "uat.cu8"
    script("uat.py", "write", log, capture)
    flags = f"{{}} --band 978 --rate {UAT_RATE} -o uat"
    receivers = [
        Receiver("adsbrx", args.adsbrx, flags),
        *peers_of(UAT_PEERS, args.peers),
    ]
    columns = []
    for receiver, run in zip(receivers, median_runs(receivers, capture, args.repeats)):
        score = json.loads(script("uat.py", "score", capture, lines=run.lines))
        columns.append(
            {
                "": receiver.name,
                f"UAT messages, of {score['sent']:,}": f"{score['found']:,}",
                "wrong messages": str(score["wrong"]),
                "half of those from aircraft at": f"{score['aircraft_db50']} dB",
                "half of those from the ground at": f"{score['ground_db50']} dB",
                "CPU time for 10 s": f"{run.cpu_s:.2f} s",
            }
        )
    print_table(columns)
    count = messages_from_noise(args.adsbrx, args.noise_seconds)
    print(f"\n{args.noise_seconds} s of noise gave adsbrx {count} UAT messages.\n")


def mode_ac(args: argparse.Namespace) -> None:
    flags = "{} -o avr --threads 1"
    receivers = [
        Receiver("adsbrx", args.adsbrx, flags),
        Receiver("adsbrx --mode-ac", args.adsbrx, f"{flags} --mode-ac"),
        *peers_of(MODE_AC_PEERS, ["dump1090-mutability", *args.peers]),
    ]
    columns = [{"": receiver.name} for receiver in receivers]
    for scene in ("quiet", "busy"):
        capture = args.scenes / f"modeac-{scene}.cu8"
        if not capture.exists():
            script("scene.py", scene, capture, "--modeac", "--seconds", "10")
        for column, run in zip(columns, median_runs(receivers, capture, args.repeats)):
            score = json.loads(script("score.py", f"{capture}.truth", lines=run.lines))
            label = f"replies in `{scene}`, of {score['modeac_sent']:,} (wrong)"
            column[label] = "{modeac_found:,} ({modeac_wrong})".format(**score)
            column[f"Mode S frames in `{scene}`"] = f"{score['found']:,}"
            column[f"CPU time for 10 s of `{scene}`"] = f"{run.cpu_s:.2f} s"
    print_table(columns)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peers", nargs="*", metavar="PEER")
    parser.add_argument("--adsbrx", default=str(TARGET / "release" / "adsbrx"))
    parser.add_argument("--scenes", type=Path, default=TARGET / "scenes")
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--noise-seconds", type=int, default=600)
    parser.add_argument(
        "--payloads",
        type=Path,
        metavar="LOG",
        help="a dump978 log whose payloads are sent, in place of simulated ones",
    )
    args = parser.parse_args()
    args.scenes.mkdir(parents=True, exist_ok=True)
    uat(args)
    mode_ac(args)


if __name__ == "__main__":
    main()
