"""Published geoids and models by name: what there is, where it is on this machine, and fetching it."""
