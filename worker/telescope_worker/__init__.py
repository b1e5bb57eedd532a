"""Turns a job into an answer: encodes the space, fits the model, calls the engine."""
