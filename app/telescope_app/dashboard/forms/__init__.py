"""The forms: what they first hold, and what the typed text means."""
