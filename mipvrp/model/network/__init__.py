"""The one description of vehicles and arcs from which every solver starts. The verifier uses none of it."""
