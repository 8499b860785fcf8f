# Read over application.yaml under --profile=prod, which also leaves out the
# sample products.

db:
  dsn: file:shop.db
