#!/usr/bin/env bash
# Run the manual's recipes for PySpark, in local mode on loopback, and check their results.
source "$(dirname "$0")/common.sh"
command -v java >/dev/null || needs_debian openjdk-17-jre-headless
# Only the Python differs here, so one level will do.
work_in spark
GRS80_LEVELS=baseline build_wheel
new_venv venv python3 "$wheel" "pyspark[sql]" pymap3d

cat >"$scratch/spark-defaults.conf" <<END
spark.master local[2]
spark.driver.host 127.0.0.1
spark.driver.bindAddress 127.0.0.1
spark.ui.enabled false
spark.ui.showConsoleProgress false
spark.log.level ERROR
spark.local.dir $scratch
END
sed -n '/^## PySpark/,/^## /p' "$checkout/docs/migrating.md" | sed -n '/^```py$/,/^```$/p' | grep -v '^```' >"$scratch/recipes.py"
cat >>"$scratch/recipes.py" <<'END'

assert spark.sparkContext.master == "local[2]" and spark.sparkContext.uiWebUrl is None
known, missing = map(tuple, ecef.collect())
# From PROJ: echo 7 45 100 | cct -d 6 +proj=cart +ellps=GRS80
expected = 4483987.625140, 550564.451647, 4487419.119433
assert max(abs(a - b) for a, b in zip(known, expected)) < 1e-6 and missing == (None,) * 3, (known, missing)
# pymap3d's ellipsoid is WGS 84, which is up to 0.1 mm off GRS80.
assert abs(heights.first().h - 100) < 1e-4

# pymap3d puts the Earth's centre a whole equatorial radius deep, and grs80 a polar one.
centres = spark.range(8, numPartitions=4).selectExpr("0d x", "0d y", "0d z")
depths = {round(row[0]) for row in centres.select(height("x", "y", "z")).collect()}
assert depths == {-6356752} and round(pymap3d.ecef2geodetic(0, 0, 0)[2]) != -6356752, depths
print(f"The recipes work with Spark {spark.version}, and its executors are accelerated")
spark.stop()
END
python=$PWD/venv/bin/python
cd "$scratch"
SPARK_CONF_DIR=$scratch SPARK_LOCAL_IP=127.0.0.1 SPARK_LOCAL_HOSTNAME=localhost PYSPARK_PYTHON=$python "$python" recipes.py
