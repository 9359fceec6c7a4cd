"""Writes records that libasterix makes: each item of an edition alone, then mixed at random.

Usage: make_samples.py CATEGORY/EDITION > FILE
"""

import random
import string
import sys

from peer import EDITIONS, EXPANSIONS

from asterix import base

ROUNDS = 12
MIXED_RECORDS = 60
rng = random.Random(1090)


def element(spec, name, extreme):
    """Raw bits or text. An extreme is 0 or 1, for the lowest or the highest value."""
    content = getattr(spec.cv_rule, "cv_content", base.ContentRaw)
    if getattr(content, "cv_string_type", None) is base.StringICAO:
        return "".join(
            rng.choices(string.ascii_uppercase + string.digits, k=rng.randint(0, 8))
        )
    count = 2**spec.cv_bit_size
    if getattr(content, "cv_lsb", None) == 1 / 128:
        count = 86400 * 128
    if name == "LON":
        count = round(360 / content.cv_lsb)
    lowest = (
        -count // 2 if getattr(content, "cv_signedness", None) is base.Signed else 0
    )
    step = rng.randrange(count) if extreme is None else extreme * (count - 1)
    return (lowest + step) % 2**spec.cv_bit_size


def fields(items, extreme):
    def field(item):
        return 0 if issubclass(item, base.Spare) else named(item.cv_non_spare, extreme)

    return tuple(entry and field(entry[0]) for entry in items)


def some(items, extreme):
    """Values for all the subitems in an extreme case, else for at least one."""
    items = [item for item in items if item]
    chosen = (
        items if extreme is not None else rng.sample(items, rng.randint(1, len(items)))
    )
    return {item.cv_name: named(item, extreme) for item in chosen}


def named(item, extreme):
    return variation(item.cv_rule.cv_variation, item.cv_name, extreme)


def variation(spec, name, extreme):
    if issubclass(spec, base.Element):
        return element(spec, name, extreme)
    if issubclass(spec, base.Group):
        return fields(spec.cv_items_list, extreme)
    if issubclass(spec, base.Extended):
        parts = spec.cv_items_list
        length = len(parts) if extreme is not None else rng.randint(1, len(parts))
        return tuple(fields(part, extreme) for part in parts[:length])
    if issubclass(spec, base.Repetitive):
        elements = [
            variation(spec.cv_variation, name, extreme)
            for _ in range(rng.randint(1, 4))
        ]
        # A list of receivers does not tell how many empty octets led it.
        return [rng.randint(1, 255), *elements] if name == "400" else elements
    if issubclass(spec, base.Compound):
        return some(spec.cv_items_list, extreme)
    if name == "RE" and expansion:
        return (
            expansion.create(some(expansion.cv_items_list, extreme))
            .unparse()
            .to_bytes()
        )
    return rng.randbytes(rng.randint(0, 20) if extreme is None else 254 * extreme)


def write(items):
    block = edition.create([edition.cv_record.create(items)])
    sys.stdout.buffer.write(block.unparse().to_bytes())


edition, expansion = EDITIONS[sys.argv[1]], EXPANSIONS.get(sys.argv[1])
uap = list(edition.cv_record.cv_items_dict.values())
for extreme in [0, 1] + [None] * ROUNDS:
    for item in uap:
        write({item.cv_name: named(item, extreme)})
for extreme in [0, 1] + [None] * MIXED_RECORDS:
    write(some(uap, extreme))
