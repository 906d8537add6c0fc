"""The runner for SciPy. ../peers.mjs describes its contract."""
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
x, y, at = (np.fromfile(folder / name) for name in ["x0", "y", "at0"])


def megabytes(field):
    status = Path("/proc/self/status")
    return int(re.search(field + r":\s*(\d+)", status.read_text())[1]) * 1024 / 1e6 if status.exists() else np.nan


def timed_fit():
    start = time.perf_counter()
    order = np.argsort(x)
    # Its search for lambda covers only (0, n), which suits x of unit spacing.
    spline = make_smoothing_spline(len(x) * x[order], y[order])
    return 1000 * (time.perf_counter() - start), spline


before = megabytes("VmRSS")
least, spline = timed_fit()
added = megabytes("VmHWM") - before
if least < 3000:
    least = min(least, timed_fit()[0], timed_fit()[0])
spline(len(x) * at).tofile(folder / "predicted")
print(least, added)
