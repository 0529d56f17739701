"""Heights above the geoid, and the geoids themselves."""
