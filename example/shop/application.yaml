# The shop reads this file if it runs in this folder, and follows edits to it.
# Every value shown is the default. HTTP_PORT=9000 or --http.port=9000 wins over it.

http:
  host: 127.0.0.1
  port: 8080 # 0 picks a free port

db:
  dsn: ":memory:"

log:
  level: info # debug also shows each request and each instance

pricing:
  currency: EUR

tax:
  percent: 20

# sale:          # there is no sale unless this is set
#   percent: 10

payment:
  limit: 100000 # cents

# guard:         # the /admin routes are shut unless this is set; prefer GUARD_TOKEN
#   token: ...
