"""The application factory, permissions, CSRF and rendering."""
