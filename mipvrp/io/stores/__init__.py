"""The files in which a run keeps its work: pools, checkpoints and the results of a study."""
