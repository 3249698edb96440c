"""Builds, merges, describes, loads and saves route pools."""

from mipvrp.workflows.pool import PoolInfo, build, info, load, merge, save

__all__ = ["PoolInfo", "build", "info", "load", "merge", "save"]
