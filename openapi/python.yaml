# Settings of openapi-python-client.
literal_enums: true
content_type_overrides:
  # It knows no image types. With this, a plot in either format comes back as bytes.
  image/png: application/octet-stream
