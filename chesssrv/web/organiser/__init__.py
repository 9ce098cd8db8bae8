"""The pages that only organisers may open."""
