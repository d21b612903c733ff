"""The tests that a boundary is regular and simple."""
