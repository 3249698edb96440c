"""The branch-and-bound tree: nodes, branching and incumbents."""
