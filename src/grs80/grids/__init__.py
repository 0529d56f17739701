"""Values on regular latitude-longitude grids: geoids, anomalies and terrain alike."""
