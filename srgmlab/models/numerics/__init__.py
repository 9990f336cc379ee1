"""Arithmetic that neither overflows nor cancels, and exact derivatives."""
