"""The CREAM methods, as presets of one pipeline."""
