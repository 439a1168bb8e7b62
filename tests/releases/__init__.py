"""What users stored with each release. Never change these files: every later version must open them."""
