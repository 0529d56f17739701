"""From gravity and terrain in a region to its geoid."""
