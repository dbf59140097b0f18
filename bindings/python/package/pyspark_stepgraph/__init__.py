"""Spark looks for packages of this name when it starts, and so needs no `register`."""

from stepgraph.spark import StepgraphDataSource as DefaultSource

__all__ = ["DefaultSource"]
