"""ASTERIX as libasterix reads it: plain values, under libasterix's names and in its units."""

from asterix import base, generated

EDITIONS = {
    "19/1.3": generated.Cat_019_1_3,
    "20/1.9": generated.Cat_020_1_9,
    "20/1.10": generated.Cat_020_1_10,
    "21/0.23": generated.Cat_021_0_23,
    "21/0.26": generated.Cat_021_0_26,
    "21/2.1": generated.Cat_021_2_1,
    "21/2.4": generated.Cat_021_2_4,
    "21/2.6": generated.Cat_021_2_6,
    "23/1.3": generated.Cat_023_1_3,
}
EXPANSIONS = {
    "21/2.1": generated.Ref_021_1_4.cv_expansion,
    "21/2.4": generated.Ref_021_1_4.cv_expansion,
    "21/2.6": generated.Ref_021_1_5.cv_expansion,
}


class Quantity(float):
    """A number that knows its unit, its step and its bits."""

    def __new__(cls, content):
        self = super().__new__(cls, content._as_quantity())
        self.unit, self.step, self.raw = (
            content.cv_unit,
            content.cv_lsb,
            content.as_uint(),
        )
        return self


def checked(result):
    """libasterix returns its errors."""
    if isinstance(result, ValueError):
        raise result
    return result


def blocks(data):
    """The data blocks of a stream. libasterix's own splitter recurses once for each."""
    start = 0
    while start < len(data):
        end = start + int.from_bytes(data[start + 1 : start + 3], "big")
        block, rest = checked(
            base.RawDatablock.parse_single(base.Bits.from_bytes(data[start:end]))
        )
        assert len(rest) == 0
        yield block
        start = end


def edition_of(category, cat020, cat021="2.4"):
    return f"{category}/" + {20: cat020, 21: cat021}.get(category, "1.3")


def records(data, cat020="1.10", cat021="2.4"):
    """Each record, as its category and its items."""
    for block in blocks(data):
        category = block.get_category()
        edition = edition_of(category, cat020, cat021)
        for record in checked(EDITIONS[edition].cv_uap.parse(block.get_raw_records())):
            items = subitems(record.items_regular)
            if edition in EXPANSIONS and "RE" in items:
                expansion, rest = checked(
                    EXPANSIONS[edition].parse(base.Bits.from_bytes(items["RE"]))
                )
                assert len(rest) == 0
                items["RE"] = subitems(expansion.arg)
            yield category, items


def subitems(items):
    return {name: value(item.arg.arg) for name, item in items.items()}


def value(variation):
    if isinstance(variation, base.Element):
        return element(variation, None)
    if isinstance(variation, base.Group):
        return fields(variation.arg)
    if isinstance(variation, base.Extended):
        return fields(item for part in variation.arg for item in part)
    if isinstance(variation, base.Repetitive):
        return [value(each) for each in variation.arg]
    if isinstance(variation, base.Compound):
        return subitems(variation.arg)
    return variation.get_bytes()


def fields(items):
    found = {}
    for item in items:
        if not isinstance(item, base.Item):
            continue
        name, variation = item.arg.cv_name, item.arg.arg.arg
        if isinstance(variation, base.Group):
            found |= {name + inner: v for inner, v in fields(variation.arg).items()}
        else:
            found[name] = element(variation, found.get("IM"))
    return found


def element(variation, selector):
    rule = variation._get_rule()
    dependent = isinstance(rule, base.RuleContentDependent)
    content = rule._get_content([selector]) if dependent else rule._get_content()
    if isinstance(content, base.ContentQuantity):
        return Quantity(content)
    if isinstance(content, base.ContentString):
        return content.as_string().rstrip()
    return content.as_uint()
