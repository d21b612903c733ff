"""A judge for each kind of result. It measures the error, asks for the causes of a failure, and adds its notes."""
