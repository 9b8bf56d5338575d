"""Kernels that are built once, for the baseline of the platform."""
