"""Checks of what is shipped: installs, the image, the proxy and a generated client."""
