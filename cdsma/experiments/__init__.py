"""Generators and the paper's evaluation."""
