"""Plain types and rules that the API and the workers share. No HTTP, no SQL, no torch."""
