"""One exception for each kind of failure, and the one kind of warning."""

import sys
import warnings
from collections.abc import Iterable, Sequence
from types import FrameType


class Error(Exception):
    """Anything that stepgraph refuses or fails to do."""

    instances: Sequence[str] = ()
    """The instances that it is about, such as `#12`."""
    help: str | None = None
    """What to try next."""
    line: int | None = None
    """Where in a file or a path the fault is, counted from 1."""
    column: int | None = None


class IoError(Error, OSError):
    """The operating system refused a read or a write."""


class ParseError(Error, ValueError):
    """A Part 21 file, a schema, a mapping or a path is malformed."""


class NotPart21Error(Error, ValueError):
    """The input is some other format, such as STEP XML or IGES."""


class NotFoundError(Error, LookupError):
    """No such file, model, instance, entity or attribute."""


class AmbiguousError(Error, LookupError):
    """Several things match where one is needed."""


class AlreadyExistsError(Error):
    """The name is taken."""


class InvalidError(Error, ValueError):
    """The request or the data makes no sense for this operation."""


class ReferencedError(Error):
    """A delete would leave references dangling. `instances` lists the referrers."""


class LimitError(Error):
    """A documented limit was passed."""


class InUseError(Error):
    """Another process, transaction or model holds the database."""


class NotADatabaseError(Error):
    """The directory is not a database."""


class IncompatibleError(Error):
    """The database has a format that this version cannot read."""


class ReadOnlyError(Error):
    """The database cannot be written."""


class DamagedError(Error):
    """Stored bytes are not what was written."""


class UnsupportedError(Error):
    """The operation does not exist on this system."""


class ClosedError(Error):
    """The database is closed, or the transaction has ended."""


class DataWarning(UserWarning):
    """Something to know before trusting an import or an answer."""


def warn(messages: Iterable[str]) -> None:
    """Issues each message at the nearest line outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == "stepgraph":
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, DataWarning, stacklevel=level)
