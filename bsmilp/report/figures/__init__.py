"""The look of every figure, and the pictures of a selection and of a frontier."""
