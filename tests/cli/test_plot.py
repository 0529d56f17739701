import pytest

import grs80


@pytest.fixture
def drawn(command, monkeypatch):
    """Gives the map's axes, and what carries its colours."""
    figures, figure = [], pytest.importorskip("matplotlib.figure").Figure
    monkeypatch.setattr(figure, "savefig", lambda self, *_, **__: figures.append(self))

    def draw(*words, **options):
        outcome = command("plot", *words, "-o", "map.png", **options)
        assert outcome.status == 0, outcome.messages
        axes = figures[-1].axes[0]
        return axes, (*axes.images, *axes.collections)[0]

    return draw


SURVEY = "lat,lon,elevation,bouguer_anomaly_mgal,Depth (fathoms),count\n1,2,30,-120,1,1\n2,3,40,15,2,2\n9,9,50,,3,3\n"


@pytest.mark.parametrize(
    ("options", "label", "colours", "limits"),
    [
        ("--column bouguer_anomaly_mgal", "bouguer anomaly (mGal)", "RdBu_r", (-120, 120)),
        ("--column 4 --limits -100,20", "bouguer anomaly (mGal)", "RdBu_r", (-100, 20)),
        ("--column elevation --region 0,5,0,5", "elevation (m)", "viridis", (30, 40)),
        ("--column Depth --colormap magma", "Depth (fathoms)", "magma", (1, 3)),
        ("--column count --unit stations", "count (stations)", "viridis", (1, 3)),
        ("--column count", "count (unit not stated)", "viridis", (1, 3)),
    ],
)
def test_a_map_of_a_column(drawn, options, label, colours, limits):
    _, dots = drawn(*options.split(), table=SURVEY)
    assert (dots.colorbar.ax.get_ylabel(), dots.get_cmap().name, dots.get_clim()) == (label, colours, limits)
    assert colours != "RdBu_r" or dots.norm(0) == 0.5


def test_a_map_of_a_grid(drawn):
    pytest.importorskip("tifffile")
    axes, image = drawn("egm96", "--region", "-50,-30,165,-170", "--title", "Aotearoa $5")
    assert (axes.get_title(), axes.get_xlim(), axes.get_ylim()) == ("Aotearoa $5", (165, 190), (-50, -30))
    assert image.colorbar.ax.get_ylabel() == "geoid height (m)"
    for quantity, unit, limits in (("gravity_anomaly", "m s-2", (-30, 30)), ("height_anomaly", "m", (-1e-4, 3e-4))):
        grs80.Grid([[-1e-4, 3e-4], [0, 0]], [0, 1], [0, 1], attrs={"quantity": quantity, "units": unit}).write("a.tif")
        assert drawn("a.tif")[1].get_clim() == pytest.approx(limits)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "Give --column one of 'lat'"),
        ("--column 3 --limits 5,1", "LOW,HIGH"),
        ("--column 3 --region 50,60,0,1", "no row within --region"),
        ("--column 3 --colormap rainbows", "not one of Matplotlib's"),
    ],
)
def test_a_map_that_cannot_be_drawn(command, options, message):
    pytest.importorskip("matplotlib")
    assert message in command("plot", "-o", "map.png", *options.split(), table=SURVEY).error


def test_a_long_table_is_thinned(drawn, monkeypatch):
    monkeypatch.setattr("grs80.cli._maps._MOST_POINTS", 2)
    assert drawn("--column", "elevation", table=SURVEY)[1].get_array().tolist() == [30, 50]
