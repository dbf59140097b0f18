"""Reads one file with IfcOpenShell or OpenCASCADE and prints what that took.

The last line has the seconds of the read alone, the process's peak memory in bytes and the
number of instances. Starting Python and loading the library are not timed.
"""

import importlib
import resource
import sys
import time


def read_ifc(path: str) -> tuple[float, int, int]:
    library = importlib.import_module("ifcopenshell")
    start = time.perf_counter()
    model = library.open(path)
    return time.perf_counter() - start, peak_bytes(), len(model.entity_names())


def read_step(path: str) -> tuple[float, int, int]:
    reader = importlib.import_module("OCP.STEPControl").STEPControl_Reader()
    start = time.perf_counter()
    reader.ReadFile(path)
    return time.perf_counter() - start, peak_bytes(), reader.StepModel().NbEntities()


def peak_bytes() -> int:
    # On Linux, getrusage also counts the process that this one was forked from.
    if sys.platform == "linux":
        with open("/proc/self/status") as status:
            return (
                next(int(line.split()[1]) for line in status if "VmHWM" in line) * 1024
            )
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


if __name__ == "__main__":
    peer, file = sys.argv[1:]
    print(*{"IfcOpenShell": read_ifc, "OpenCASCADE": read_step}[peer](file))
