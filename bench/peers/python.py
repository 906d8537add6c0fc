"""The runner for SciPy. ../peers.mjs describes its contract."""
import os
import re
import sys
import time
from pathlib import Path

try:
    import numpy as np
    from scipy.interpolate import make_smoothing_spline
except ImportError:
    sys.exit(3)

folder = Path(sys.argv[2])
x, at = (np.fromfile(folder / name) for name in ["x0", "at0"])


def megabytes(field):
    status = Path("/proc/self/status")
    return int(re.search(field + r":\s*(\d+)", status.read_text())[1]) * 1024 / 1e6 if status.exists() else np.nan


def timed_fit(y):
    start = time.perf_counter()
    order = np.argsort(x)
    # Its search for lambda covers only (0, n), which suits x of unit spacing.
    spline = make_smoothing_spline(len(x) * x[order], y[order])
    return 1000 * (time.perf_counter() - start), spline


before = megabytes("VmRSS")
times = []
for seed in range(int(sys.argv[4])):
    if sum(times) > 1000 * float(os.environ["PATIENCE"]):
        break
    milliseconds, spline = timed_fit(np.fromfile(folder / f"y{seed}"))
    times.append(milliseconds)
    if seed == 0:
        added = megabytes("VmHWM") - before
    spline(len(x) * at).tofile(folder / f"predicted{seed}")
print(min(times), added)
