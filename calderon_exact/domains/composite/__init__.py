"""Domains that are made of others: bodies with inclusions or holes, and the exterior."""
