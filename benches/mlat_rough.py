#!/usr/bin/env python3
"""Scores `adsbrx mlat` on ten networks with every fault, and fails if it misses its targets.

The networks are those of `testbed/sky/rough_network.py --all --spoofer`, with seeds 1 to 10.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "testbed/sky"))
import rough_network
from score_network import score


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--adsbrx", default="target/release/adsbrx")
    args = parser.parse_args()
    truths, fixes = [], []
    for seed in range(1, 11):
        with tempfile.TemporaryDirectory() as name:
            flags = [name, "--all", "--spoofer", "--seed", str(seed)]
            network = rough_network.simulate(rough_network.arguments(flags))
            rough_network.write(Path(name), *network)
            command = [args.adsbrx, "mlat", "--quiet", f"{name}/stations.json"]
            lines = subprocess.check_output(command, stderr=subprocess.DEVNULL)
        truth, found = network[2], [json.loads(line) for line in lines.splitlines()]
        print(f"seed {seed}: {score(truth, found)}", flush=True)
        # The networks are scored as one, so no two may share an address.
        truths += [point | {"icao": f"{seed} {point['icao']}"} for point in truth]
        fixes += [fix | {"icao": f"{seed} {fix['icao']}"} for fix in found]
    total = score(truths, fixes)
    print(f"all: {total}")
    targets = {
        "no fix more than 2 km off": total["ghosts"] == 0,
        "a coverage of 0.9": total["coverage"] >= 0.9,
        "a median error of 60 m": total["p50_m"] <= 60,
        "93 to 98 % within error_m": 0.93 <= total["within_error_m"] <= 0.98,
        "9 false positions caught": total["false_positions_caught"] >= 9,
        "nobody wrongly accused": total["wrongly_accused"] == 0,
    }
    if missed := [target for target, is_met in targets.items() if not is_met]:
        sys.exit("missed: " + "; ".join(missed))


if __name__ == "__main__":
    main()
