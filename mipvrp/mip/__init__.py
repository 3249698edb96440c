"""Mixed-integer programs of routes: stating them in plain numbers, solving them, and verifying the answers."""
