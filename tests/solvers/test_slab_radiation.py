import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isophoric.geometry.arrays import FREE_SPACE_OHM
from isophoric.radiation.far_field import Grid
from isophoric.radiators.parts import Layer
from isophoric.solvers.slab_radiation import (
    Currents,
    MeshCell,
    far_field,
    guided_modes,
    surface_wave_w,
)

ABOVE = Grid(1.0, over_ground=True)
# Of one ampere wavelength in free space.
HERTZ_DIPOLE_W = np.pi * FREE_SPACE_OHM / 3


def current(axis, height):
    origin = np.zeros(1)
    return [Currents(axis, np.zeros((1, 2)), origin, origin, origin + height, np.ones((1,) * 4))]


@pytest.mark.parametrize("axis", range(3))
def test_a_short_current_in_free_space_radiates_hertzs_power(axis):
    sphere = Grid(2.0, over_ground=False)
    watts = sphere.radiated_w(far_field(current(axis, 0.3), None, 1.0, sphere))
    assert watts == pytest.approx(HERTZ_DIPOLE_W, rel=1e-6)


@given(st.floats(0.02, 1))
def test_a_layer_of_air_leaves_the_current_and_its_image(height):
    x = 4 * np.pi * height
    mutual = 1.5 * (np.sin(x) / x + np.cos(x) / x**2 - np.sin(x) / x**3)
    field = far_field(current(0, height), [Layer(0.1, 1.0)], 1.0, ABOVE)
    assert ABOVE.radiated_w(field) == pytest.approx(HERTZ_DIPOLE_W * (1 - mutual), rel=1e-5)


@pytest.mark.parametrize("permittivity", [2.2, 10.2])
def test_a_thin_board_takes_jackson_and_alexopouloss_share_as_surface_wave(permittivity):
    layers, source = [Layer(0.002, permittivity)], current(1, 0.002)
    space = ABOVE.radiated_w(far_field(source, layers, 1.0, ABOVE))
    factor = 1 - 1 / permittivity + 0.4 / permittivity**2
    share = 0.75 * np.pi * (2 * np.pi * 0.002) * (1 - 1 / permittivity) ** 3 / factor
    assert surface_wave_w(source, layers, 1.0) / space == pytest.approx(share, rel=0.03)


def test_the_first_te_wave_starts_at_a_quarter_wave():
    cut_off = 0.25 / np.sqrt(3)
    below, above = (guided_modes([Layer(share * cut_off, 4.0)], 1.0) for share in (0.98, 1.02))
    assert [is_tm for is_tm, _ in below] == [True]
    assert [is_tm for is_tm, _ in above] == [True, False]


@pytest.mark.parametrize("axis", [0, 2])
def test_many_thin_cells_act_as_the_smooth_layer(axis):
    source = current(axis, 0.04 if axis == 0 else 0.0205)
    smooth, meshed = [Layer(0.04, 6.0, 0.01)], [MeshCell(0.001, 6.0, 0.01)] * 40
    fields = [far_field(source, layers, 1.1, ABOVE) for layers in (smooth, meshed)]
    assert np.abs(fields[0] - fields[1]).max() < 1e-3 * np.abs(fields[0]).max()
    guided = [surface_wave_w(source, layers, 1.1) for layers in (smooth, meshed)]
    assert guided[1] == pytest.approx(guided[0], rel=1e-3)
