"""The examples in the OpenAPI description: one made-up patient, from the order to the result."""
