"""Why it is off. Each kind of result proposes findings, and `choice` picks the one to report."""
