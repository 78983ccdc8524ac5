"""One module for each file format. Each reader yields `Station`s."""
