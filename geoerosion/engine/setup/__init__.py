"""Arranges the inputs as the kernels take them, once, before a run."""
