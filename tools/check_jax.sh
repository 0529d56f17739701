#!/usr/bin/env bash
# Run the manual's recipe for JAX, which gets an environment of its own. It uses the grs80 that `python` imports.
source "$(dirname "$0")/common.sh"
make_jax() { python -m venv . && quietly bin/python -m pip install --no-compile jax; }
prepare jax make_jax
ln -s "$(python -c 'import grs80; print(*grs80.__path__)')" "$scratch/grs80"
cd "$scratch"
"$cache/jax/bin/python" - "$checkout/docs/arrays.md" <<'END'
import re
import sys
from pathlib import Path

import numpy as np

(recipe,) = re.findall(r"(?ms)^```py\n(import grs80\nimport jax\n.*?)^```", Path(sys.argv[1]).read_text("utf-8"))
exec(recipe)
lat, lon, h = np.random.default_rng(1980).uniform(-90, 90, (3, 1000))
for traced in (to_ecef, jax.jit(to_ecef), jax.jit(jax.vmap(to_ecef))):
    np.testing.assert_array_equal(traced(lat, lon, h), grs80.geodetic_to_ecef(lat, lon, h))
np.testing.assert_array_equal(jax.vmap(to_ecef, (0, None, None))(lat, 7, 0), grs80.geodetic_to_ecef(lat, 7, 0))
np.testing.assert_array_equal(jax.jit(to_ecef)(45.0, 7.0, 0.0), grs80.geodetic_to_ecef(45, 7, 0))
assert type(grs80.normal_gravity(jax.numpy.asarray(lat))) is np.ndarray
print(f"JAX {jax.__version__}: the recipe gives grs80's bits, plainly and under jit and vmap")
END
