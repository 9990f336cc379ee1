"""Failure data: the container, and the bundled series."""

# What opens a covariate's heading. It stands here so that the command starts without pandas.
COVARIATE = "covariate: "
