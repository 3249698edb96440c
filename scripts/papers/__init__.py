"""Each paper's tables and figures, for `rerun_papers.py`."""
