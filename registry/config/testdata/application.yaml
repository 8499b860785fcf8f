http:
  port: 8080
  read-timeout: 5s
