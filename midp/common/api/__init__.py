"""What every API route shares: base serializers, the JSON parser and the OpenAPI schema."""
