from grs80.compat import pymap3d


def test_an_ellipsoid_of_which_one_axis_changes_between_calls():
    ellipsoid = pymap3d.Ellipsoid(7e6, 6e6)
    for radius in (7e6, 8e6, 9e6):
        ellipsoid.semimajor_axis = radius
        assert pymap3d.geodetic2ecef(0.0, 0.0, 0.0, ellipsoid)[0] == radius
