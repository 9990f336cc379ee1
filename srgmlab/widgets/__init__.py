"""Panels for JupyterLab. They call the rest of the package, and compute nothing themselves."""
