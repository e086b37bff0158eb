"""Families of distributions, and how they are composed and evaluated."""
