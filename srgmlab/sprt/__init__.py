"""Wald's sequential probability ratio test between two mean value functions."""
