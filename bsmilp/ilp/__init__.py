"""The paper's integer programs, as arrays and as algebra."""
