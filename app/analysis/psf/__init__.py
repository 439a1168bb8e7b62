"""Nominal HEP × PSF multipliers: a study template, the values, and a calculator."""
