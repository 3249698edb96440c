"""Tables of stops, fleets and distances, from CSV, xlsx or Python."""
