"""What the server does for all visitors: starting, queueing work and keeping data apart."""
