"""The mathematics: conventions, the conversion and its inverse, wrapping, rates and spread."""
