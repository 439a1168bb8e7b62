"""The classical model on one questionnaire."""
