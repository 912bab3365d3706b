"""Which selections are allowed: k, pins, a budget and quotas."""
