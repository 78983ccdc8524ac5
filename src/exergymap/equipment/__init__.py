"""Turbines and PV modules, from their settings or a library to the objects of `core`."""
