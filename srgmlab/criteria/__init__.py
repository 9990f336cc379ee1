"""Criteria by which fitted curves are judged."""
