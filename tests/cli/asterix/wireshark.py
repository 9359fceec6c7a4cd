"""Checks that tshark reads a capture without complaint, and with libasterix's values."""

import math
import subprocess
from collections import defaultdict

from peer import Quantity, edition_of


def leaves(value, path):
    """Each value, under the name that Wireshark gives its field."""
    if isinstance(value, list):
        for element in value:
            yield from leaves(element, path)
    elif not isinstance(value, dict):
        yield f"{path}_{'WE' if path.endswith('_030') else 'VALUE'}", value
    elif path.endswith(("_220", "_295", "_500")):
        for name, subitem in value.items():
            yield from leaves(subitem, f"{path}_{name}")
    else:
        yield from ((f"{path}_{name}", field) for name, field in value.items())


def is_same(field, text, value):
    if field.endswith(("MODE3A", "MODE2")):
        return int(text) == int(value, 8)
    if field.endswith("150_AS"):
        return int(text, 0) == value.raw
    if isinstance(value, Quantity):
        return math.isclose(float(text), value, rel_tol=1e-9)
    return text.rstrip() == value if isinstance(value, str) else int(text, 0) == value


def check(capture, records, cat020):
    expected = defaultdict(list)
    for category, items in records:
        edition = edition_of(category, cat020).split("/")[1].replace(".", "_")
        for name, item in items.items():
            # Wireshark shows the Reserved Expansion Field as bytes.
            if name != "RE":
                for field, value in leaves(
                    item, f"asterix.{category:03}_V{edition}_{name}"
                ):
                    expected[field.replace("BDSREGISTER", "MBDATA")].append(value)

    # Wireshark 4.0 steps over the extension that holds this field.
    expected.pop("asterix.020_V1_10_020_CF", None)

    command = ["tshark", "-n", "-r", capture, "-T", "fields"]
    for category, edition in {
        "019": "1.3",
        "020": cat020,
        "021": "2.4",
        "023": "1.3",
    }.items():
        command += ["-o", f"asterix.i{category}_version:Version {edition}"]
    fields = ["_ws.malformed", "_ws.expert", *expected]
    command += [argument for field in fields for argument in ("-e", field)]
    run = subprocess.run(command, check=False, stdout=subprocess.PIPE, text=True)
    assert run.returncode == 0

    found = defaultdict(list)
    for line in run.stdout.splitlines():
        for field, cell in zip(fields, line.split("\t"), strict=True):
            found[field] += cell.split(",") if cell else []
    for field in fields:
        assert len(found[field]) == len(expected[field]), (field, found[field][:9])
        for text, value in zip(found[field], expected[field], strict=True):
            assert is_same(field, text, value), (field, text, value)
