"""The paper's instances, experiments and claims, run as a study."""
