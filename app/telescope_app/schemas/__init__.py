"""The bodies that the API takes and gives."""
