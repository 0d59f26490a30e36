"""Error-correcting codes and the sequences they share."""
