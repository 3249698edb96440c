"""The loop, the operators and the settings that the genetic algorithms share."""
