"""The web application under load, on loopback. See docs/performance.md."""
