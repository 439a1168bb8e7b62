"""Cooke's classical model. docs/classical.md gives the formulas."""
