"""DVB-T2: base profile, SISO, one physical layer pipe (ETSI EN 302 755)."""
