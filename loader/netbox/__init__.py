"""NetBox: three ways in (CSV, saved replies, the live API) and one cable tracer."""
