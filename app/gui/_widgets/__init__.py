"""The basic widgets that the pages are made of."""
