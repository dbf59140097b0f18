from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

REPOSITORY = Path(__file__).parents[3]
AIRCRAFT = REPOSITORY / "examples/aircraft.stp"


def part21(file: Path, data: str, encoding: str = "utf-8") -> Path:
    """Writes a file with the contexts #1 to #3, and then `data`."""
    text = f"""ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1');
FILE_NAME('','',(''),(''),'','',''); FILE_SCHEMA(('AUTOMOTIVE_DESIGN')); ENDSEC; DATA;
#1=APPLICATION_CONTEXT('test'); #2=PRODUCT_CONTEXT('',#1,'mechanical');
#3=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');
{data}
ENDSEC; END-ISO-10303-21;
"""
    file.write_text(text, encoding)
    return file


def part(at: int, name: str) -> str:
    """A product at `at`, whose view is at `at + 2`."""
    return (
        f"#{at}=PRODUCT('{name}','{name}',$,(#2));"
        f"#{at + 1}=PRODUCT_DEFINITION_FORMATION('A',$,#{at});"
        f"#{at + 2}=PRODUCT_DEFINITION('design',$,#{at + 1},#3);\n"
    )


def usage(at: int, parent: int, child: int) -> str:
    return f"#{at}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('U{at}','',$,#{parent + 2},#{child + 2},$);\n"


def chain(levels: int) -> str:
    """P1 at #10 contains P2 at #20, and so on."""
    parts = [part(10 * level, f"P{level}") for level in range(1, levels + 1)]
    usages = [usage(10 * level + 3, 10 * level, 10 * level + 10) for level in range(1, levels)]
    return "".join(parts + usages)


def ids(entries: Iterable[Mapping[str, Any]]) -> list[str]:
    return sorted(entry["id"] for entry in entries)
