"""Prints what IfcOpenShell's validator finds in the broken copies of allplan-ifc4.ifc.

Usage: python peer.py path/to/allplan-ifc4.ifc > findings.tsv
"""

import csv
import re
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

import ifcopenshell.validate  # type: ignore[import-not-found, unused-ignore]


def edited(text: str, edits: dict[str, str]) -> str:
    """Replaces the instances that the file has, and adds the others."""
    for number, instance in edits.items():
        line = f"#{number}= {instance};"
        old = re.search(rf"^#{number}=[^;]*;", text, re.MULTILINE)
        end = text.rindex("ENDSEC;")
        start, stop = old.span() if old else (end, end)
        text = f"{text[:start]}{line}\n{text[stop:]}"
    return text


def finding(statement: dict[str, Any]) -> tuple[str, str]:
    """The rule, or `structure`, and the instance if one is named."""
    if unique := re.search(r"Rule (\w+\.UR\d+)", str(statement["message"])):
        return unique.group(1), "-"
    if statement.get("type") == "global_rule":
        return str(statement["attribute"]), "-"
    is_rule = str(statement.get("type", "")).endswith("_rule")
    rule = str(statement["attribute"]) if is_rule else "structure"
    named = re.search(r"#\d+", str(statement.get("instance") or statement["message"]))
    return rule, named.group() if named else "-"


def main() -> None:
    original = Path(sys.argv[1]).read_text(encoding="ascii")
    copies: dict[str, dict[str, str]] = defaultdict(dict, original={})
    with Path(__file__).with_name("edits.tsv").open(encoding="ascii") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            copies[row["copy"]][row["id"]] = row["instance"]
    print("copy\trule\tinstance")
    for name, edits in copies.items():
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "copy.ifc")
            file.write_text(edited(original, edits), encoding="ascii")
            logger = ifcopenshell.validate.json_logger()
            ifcopenshell.validate.validate(str(file), logger, express_rules=True)
        for rule, instance in sorted({finding(each) for each in logger.statements}):
            print(name, rule, instance, sep="\t")


if __name__ == "__main__":
    main()
