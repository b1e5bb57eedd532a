"""Changes of plan: `planning` works out the new definition, and `consequences` what it means for the stored runs."""
