"""The time to print a likelihood fit of each model, beside a comparison of all models."""

import sys
from functools import partial

from measuring import timed

import srgmlab as sl

TARGET = 3

if __name__ == "__main__":
    worst = 0.0
    for name in ("bell_labs", "tandem_r1", "ntds"):
        data = sl.load_dataset(name)
        peer, _ = timed(partial(sl.compare, data), 3)
        fits = sl.compare(data, method="mle").fits
        ratios = {id: timed(fit.__repr__)[0] / peer for id, fit in fits.items()}
        slowest = max(ratios, key=ratios.get)
        print(f"{name}: {slowest} takes {ratios[slowest]:.2f} of the comparison's {peer:.2f} s")
        worst = max(worst, ratios[slowest])
    print(f"The target is {TARGET}.")
    sys.exit(worst > TARGET)
