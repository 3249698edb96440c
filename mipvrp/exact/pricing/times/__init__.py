"""The kinds of resource that keep a fleet's times, where the sum of time and the clock cannot say all."""
