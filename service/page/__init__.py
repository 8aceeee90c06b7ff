"""The workbench: one page, whose modules are in static/. It is a client of the public routes."""
