# The generator knows no text/csv body, and would warn of it. /v1/observations takes any raw body.
content_type_overrides:
  text/csv: application/octet-stream
