"""The files in which a run keeps its work: checkpoints and the results of a study."""
