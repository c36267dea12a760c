"""One step of every hour at once: a delivery or group is taken off the top."""
