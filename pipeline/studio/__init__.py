"""The recording studio, without its server."""
