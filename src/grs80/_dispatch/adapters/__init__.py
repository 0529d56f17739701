"""One module for each kind of container. Each is imported only once a caller passes such a container."""
