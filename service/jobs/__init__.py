"""Work that can be stopped: a request as it travels to another process, and those processes."""
