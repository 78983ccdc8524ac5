"""Downloads: one module for each service, over one caching HTTP client."""
