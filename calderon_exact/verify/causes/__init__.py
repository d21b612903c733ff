"""Why it is off."""
