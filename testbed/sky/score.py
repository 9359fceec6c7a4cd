#!/usr/bin/env python3
"""Scores timestamped AVR lines (`@`, 12 hex digits of a 12 MHz clock, the frame, `;`) on standard input.

A frame is found when the truth has the same bits within 5 us of the same moment, a constant clock
offset aside. Any other line is wrong, a second copy of a found frame too. DF11 is compared without
its interrogator code, which no parity protects and some receivers clear; `wrong_df11_code` counts
those with a code that is neither the true one nor cleared. Mode A/C replies, as four digits, are
scored apart where the truth has any.
"""

import bisect
import json
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from hints import Json

from modes import seal


def key(frame: str) -> str:
    return frame[:8] if int(frame[:2], 16) >> 3 == 11 else frame


def heard(
    lines: Iterable[str], lengths: Sequence[int] = (14, 28)
) -> Iterator[tuple[float, str]]:
    for line in lines:
        line = line.strip().rstrip(";").upper()
        if line[:1] in ("@", "<"):  # `<` carries a signal byte after the clock
            frame = line[13 if line[0] == "@" else 15 :]
            if len(frame) in lengths:
                yield int(line[1:13], 16) / 12e6, frame


def crossing(
    levels: Sequence[int], shares: Sequence[float], wanted: float
) -> float | None:
    for i in range(len(levels) - 1, 0, -1):
        if shares[i - 1] < wanted <= shares[i]:
            return round(
                float(np.interp(wanted, shares[i - 1 : i + 1], levels[i - 1 : i + 1])),
                1,
            )
    return None


def score_modeac(truth: list[Json], lines: Iterable[str]) -> Json:
    """Codes repeat, so the clock's offset is the commonest gap between a reply and one sent with its code."""
    sent = defaultdict(list)
    for reply in truth:
        sent[reply["hex"]].append(reply["t"])
    gaps = [
        (
            code,
            min(
                ((t - at, at) for at in sent[code]),
                key=lambda gap: abs(gap[0]),
                default=(1, 0),
            ),
        )
        for t, code in heard(lines, (4,))
        if code != "0000"
    ]
    near = [round(gap * 1e6) for _, (gap, _) in gaps if abs(gap) < 1e-3]
    offset = max(set(near), key=near.count) / 1e6 if near else 0
    found = {(code, at) for code, (gap, at) in gaps if abs(gap - offset) < 3e-6}
    return {
        "modeac_sent": len(truth),
        "modeac_found": len(found),
        "modeac_wrong": len(gaps) - len(found),
    }


def score(truth: list[Json], lines: Iterable[str]) -> Json:
    lines, replies = list(lines), [frame for frame in truth if len(frame["hex"]) == 4]
    truth = [frame for frame in truth if len(frame["hex"]) > 4]
    frames = [(t, key(frame), frame) for t, frame in heard(lines)]
    sent = defaultdict(list)
    for frame in truth:
        sent[key(frame["hex"])].append(frame)
    gaps = [t - sent[h][0]["t"] for t, h, _ in frames if len(sent.get(h, ())) == 1]
    offset = float(np.median(gaps)) if gaps else 0.0
    found, errors, wrong, codes = {}, [], [], 0
    for t, h, whole in frames:
        same = sent.get(h, [])
        i = bisect.bisect_left(same, t - offset - 5e-6, key=lambda frame: frame["t"])
        if (
            i < len(same)
            and same[i]["t"] < t - offset + 5e-6
            and id(same[i]) not in found
        ):
            found[id(same[i])] = same[i]
            errors.append(t - offset - same[i]["t"])
            codes += len(h) == 8 and whole not in (same[i]["hex"], seal(int(h, 16), 32))
        else:
            wrong.append(h)
    result: Json = {
        "sent": len(truth),
        "found": len(found),
        "df17": sum(f["hex"][:2] == "8D" for f in found.values()),
        "wrong": len(wrong),
        "wrong_df17": sum(int(h[:2], 16) >> 3 in (17, 18) for h in wrong),
        "wrong_df11_code": codes,
        "aircraft": len({f["icao"] for f in found.values()}),
        "clock_offset_us": round(offset * 1e6, 2),
        "timing_ns": round(float(np.std(errors)) * 1e9) if errors else None,
    }
    if replies:
        result |= score_modeac(replies, lines)
    if truth and truth[0]["scene"] == "ladder":
        levels = list(range(2, 23))
        for name, coherent in (("", True), ("incoherent_", False)):
            rungs = [
                [
                    id(f) in found
                    for f in truth
                    if f["ebn0"] == db and f["coherent"] == coherent
                ]
                for db in levels
            ]
            shares = [float(np.mean(rung)) if rung else 0 for rung in rungs]
            result |= {
                f"{name}db{p}": crossing(levels, shares, p / 100) for p in (50, 90)
            }
    return result


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(f"usage: RECEIVER ... | score.py CAPTURE.truth\n\n{__doc__}")
    with open(sys.argv[1]) as file:
        print(json.dumps(score([json.loads(line) for line in file], sys.stdin)))
