"""The process beside the hardware: drivers, the spool and the link to the server."""
