"""The shapes of requests and answers. OpenAPI is generated from them."""
