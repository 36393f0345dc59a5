"""What every step of a solve shares: the model that it works on, and the monitor that it reports to."""
