"""What a user gave: arrays, points and options, sorted and checked."""
