"""The best point of a domain by any score."""
