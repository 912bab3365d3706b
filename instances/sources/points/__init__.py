"""Instances from --users and --sites."""
