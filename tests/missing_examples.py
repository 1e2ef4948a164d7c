"""Lists the public items that have no example. Its arguments are rustdoc's JSON files."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

# Fields, variants and associated items are shown by the example of their type.
KINDS = {"struct", "enum", "trait", "type_alias", "function", "module"}


def missing(reference: Path) -> Iterator[str]:
    crate = json.loads(reference.read_text("utf-8"))
    waiting = [crate["root"]]
    while waiting:
        if not (item := crate["index"].get(str(waiting.pop()))):
            continue
        ((kind, inner),) = item["inner"].items()
        if kind == "use" and inner["is_glob"] and str(inner["id"]) in crate["index"]:
            waiting += crate["index"][str(inner["id"])]["inner"]["module"]["items"]
        elif kind == "use":
            waiting.append(inner["id"])
        elif kind != "impl" or not inner["trait"]:
            waiting += inner.get("items", []) + inner.get("impls", [])
        if kind in KINDS and "```" not in (item["docs"] or ""):
            yield f"{item['span']['filename']}:{item['span']['begin'][0]}: {item['name']}"


if __name__ == "__main__":
    found = sorted(place for name in sys.argv[1:] for place in missing(Path(name)))
    sys.exit("\n".join(["These have no example:", *found]) if found else 0)
