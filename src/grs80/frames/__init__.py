"""Local frames at an origin, and vectors in them."""
