"""An embedded graph database for ISO 10303 (STEP) product data.

Start with `open`, which takes a database or a Part 21 file:

    with stepgraph.open("aircraft.stp") as db:
        for product in db.query("product"):
            print(product.id, product.name)
"""

from . import answers
from ._database import Database, attach, create, in_memory, open, salvage
from ._errors import (
    AlreadyExistsError,
    AmbiguousError,
    ClosedError,
    DamagedError,
    DataWarning,
    Error,
    IncompatibleError,
    InUseError,
    InvalidError,
    IoError,
    LimitError,
    NotADatabaseError,
    NotFoundError,
    NotPart21Error,
    ParseError,
    ReadOnlyError,
    ReferencedError,
    UnsupportedError,
)
from ._model import Model
from ._native import VERSION as _VERSION
from ._native import Instance
from ._table import Table
from ._transaction import Transaction
from ._tree import Tree
from ._values import (
    Binary,
    Derived,
    Detached,
    Enum,
    External,
    Item,
    Object,
    Progress,
    Record,
    Ref,
    Referrer,
    Typed,
    Value,
)

__version__: str = _VERSION

__all__ = [
    "AlreadyExistsError",
    "AmbiguousError",
    "Binary",
    "ClosedError",
    "DamagedError",
    "DataWarning",
    "Database",
    "Derived",
    "Detached",
    "Enum",
    "Error",
    "External",
    "InUseError",
    "IncompatibleError",
    "Instance",
    "InvalidError",
    "IoError",
    "Item",
    "LimitError",
    "Model",
    "NotADatabaseError",
    "NotFoundError",
    "NotPart21Error",
    "Object",
    "ParseError",
    "Progress",
    "ReadOnlyError",
    "Record",
    "Ref",
    "ReferencedError",
    "Referrer",
    "Table",
    "Transaction",
    "Tree",
    "Typed",
    "UnsupportedError",
    "Value",
    "answers",
    "attach",
    "create",
    "in_memory",
    "open",
    "salvage",
]

# Tracebacks then show the names that callers can use.
for _class in (Error, DataWarning, *Error.__subclasses__()):
    _class.__module__ = __name__
