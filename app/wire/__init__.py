"""Serial and websocket codecs. No I/O and no clock."""
