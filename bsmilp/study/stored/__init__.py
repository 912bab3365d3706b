"""What a study keeps, and how a later run goes on from it."""
