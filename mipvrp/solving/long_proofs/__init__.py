"""Proofs that outlast one run or one machine: checkpoints, and a tree on a Dask cluster."""
