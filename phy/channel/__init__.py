"""What lies between the antennas: multipath, fading, noise and the interferer."""
