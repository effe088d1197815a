"""Settings for all tests."""

import signal

# A job in the background starts with Ctrl-C ignored, and its children inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
