"""Pages and servers, on loopback."""
