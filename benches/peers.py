"""Has a peer read one file, or find one closure, and prints what that took.

The last line has the seconds of that work alone, the process's peak memory in bytes and the
number of instances. Starting Python, loading the library and filling a database are not timed.
"""

import importlib
import json
import resource
import statistics
import sys
import time
from collections.abc import Callable

Outcome = tuple[float, int, int]


def read_ifc(path: str) -> Outcome:
    library = importlib.import_module("ifcopenshell")
    start = time.perf_counter()
    model = library.open(path)
    return time.perf_counter() - start, peak_bytes(), len(model.entity_names())


def read_step(path: str) -> Outcome:
    reader = importlib.import_module("OCP.STEPControl").STEPControl_Reader()
    start = time.perf_counter()
    reader.ReadFile(path)
    return time.perf_counter() - start, peak_bytes(), reader.StepModel().NbEntities()


def index_ifc(path: str) -> Outcome:
    library = importlib.import_module("ifcfast")
    start = time.perf_counter()
    model = library.open(path, use_cache=False, write_cache=False)
    return time.perf_counter() - start, peak_bytes(), len(model)


def median_of_three(count: Callable[[], int]) -> Outcome:
    samples, reached = [], count()
    for _ in range(3):
        start = time.perf_counter()
        count()
        samples.append(time.perf_counter() - start)
    return statistics.median(samples), peak_bytes(), reached


def duckdb_closure(edges: str, way: str, starts: str) -> Outcome:
    database = importlib.import_module("duckdb").connect()
    ends = "near, far" if way == "forward" else "far, near"
    database.execute(
        f"CREATE TABLE edge AS FROM read_csv(?, header = false) AS file({ends})",
        [edges],
    )
    query = """WITH RECURSIVE reached(id) AS (
        SELECT unnest(?::BIGINT[]) UNION SELECT far FROM reached JOIN edge ON near = id)
        SELECT count(*) FROM reached"""
    ids = json.loads(starts)
    return median_of_three(lambda: database.execute(query, [ids]).fetchone()[0])


def ladybug_closure(edges: str, way: str, starts: str) -> Outcome:
    """One search from a node that leads to all starts, which is its quickest way."""
    library = importlib.import_module("ladybug")
    with open(edges) as file:
        pairs = [tuple(map(int, line.split(","))) for line in file]
    pairs = pairs if way == "forward" else [pair[::-1] for pair in pairs]
    pairs += [(-1, start) for start in set(json.loads(starts))]
    with open(f"{edges}.links.csv", "w") as file:
        file.writelines(f"{near},{far}\n" for near, far in pairs)
    with open(f"{edges}.nodes.csv", "w") as file:
        file.writelines(f"{node}\n" for node in {end for pair in pairs for end in pair})
    database = library.Connection(library.Database(":memory:"))
    for statement in [
        "CREATE NODE TABLE Instance(id INT64 PRIMARY KEY)",
        "CREATE REL TABLE Link(FROM Instance TO Instance)",
        f"COPY Instance FROM {json.dumps(f'{edges}.nodes.csv')} (HEADER = false)",
        f"COPY Link FROM {json.dumps(f'{edges}.links.csv')} (HEADER = false)",
        "CALL var_length_extend_max_depth = 250",
    ]:
        database.execute(statement)
    query = "MATCH (a:Instance {id: -1})-[:Link* SHORTEST 1..250]->(b) RETURN count(b)"
    return median_of_three(lambda: database.execute(query).get_next()[0])


def peak_bytes() -> int:
    # On Linux, getrusage also counts the process that this one was forked from.
    if sys.platform == "linux":
        with open("/proc/self/status") as status:
            return (
                next(int(line.split()[1]) for line in status if "VmHWM" in line) * 1024
            )
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


PEERS: dict[str, Callable[..., Outcome]] = {
    "IfcOpenShell": read_ifc,
    "ifcfast": index_ifc,
    "OpenCASCADE": read_step,
    "DuckDB": duckdb_closure,
    "Ladybug": ladybug_closure,
}

if __name__ == "__main__":
    print(*PEERS[sys.argv[1]](*sys.argv[2:]))
