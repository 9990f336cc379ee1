"""Time and memory of a whole comparison as the points grow tenfold."""

from measuring import in_fresh_process

DESIGNS = {
    "periods": (
        (1_000, 10_000),
        "sl.simulate('DS', dict(a=20 * {n}, b=4 / {n}), times=range(1, {n} + 1))",
    ),
    "failure times": ((10_000, 100_000), "sl.simulate('DS', dict(a=1.1 * {n}, b=4.0), end=1)"),
}

if __name__ == "__main__":
    for what, (sizes, make) in DESIGNS.items():
        for method in ("lse", "mle"):
            (small, _), (large, megabytes) = (
                in_fresh_process(
                    f"import srgmlab as sl; data = {make.format(n=n)}",
                    f"sl.compare(data, method={method!r}).criteria",
                )
                for n in sizes
            )
            print(
                f"{sizes[1]:,} {what}, {method}: {large:.1f} s, {large / small:.1f} times a "
                f"tenth's time; peak {megabytes:.0f} MB"
            )
