from types import SimpleNamespace

import numpy as np
import pytest

import grs80


@pytest.fixture(scope="session")
def bushveld(data):
    pytest.importorskip("netCDF4")
    return grs80.read_grid(data("terrain/bushveld_topography.nc"))


@pytest.fixture(scope="session")
def egm2008(data):
    return grs80.read_model(data("models/EGM2008_360.gfc.gz"))


@pytest.fixture(scope="session")
def south_africa(data):
    """The survey as rows of lat, lon, elevation and anomaly: `whole`, and `sound` without its blunders."""
    pytest.importorskip("scipy")
    lat, lon, as_published, gravity = np.loadtxt(data("surveys/south-africa-gravity.ast"), unpack=True)
    elevation = np.maximum(as_published, 0)
    whole = np.array([lat, lon, elevation, grs80.free_air_anomaly(gravity * 1e-5, lat, elevation, atmosphere=True)])
    scores = grs80.screen_stations(*whole)
    sound = whole[:, abs(scores) <= 8]
    in_bushveld = (abs(sound[0] + 25) < 1.9) & (abs(sound[1] - 28.5) < 3.4)
    return SimpleNamespace(
        whole=whole, scores=scores, sound=sound, bushveld=sound[:, in_bushveld], depths=(elevation - as_published)
    )
