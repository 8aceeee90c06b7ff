"""The HTTP service and the command line. Its modules are internal: the routes are the interface."""

from importlib.metadata import version

VERSION = version("spherelease")
