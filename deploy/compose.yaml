# Serves plant.yaml of this folder. The console needs a file `token` here too, that user 65532 can read.
services:
  loopgate:
    build: {context: .., dockerfile: deploy/Containerfile}
    command: serve /etc/loopgate/plant.yaml --tcp 0.0.0.0:5020 --http 0.0.0.0:8020 --http-token-file /run/secrets/token
    ports: ['127.0.0.1:5020:5020', '127.0.0.1:8020:8020']
    volumes: ['./plant.yaml:/etc/loopgate/plant.yaml:ro', 'state:/var/lib/loopgate']
    secrets: [token]
    read_only: true
    cap_drop: [ALL]
    restart: unless-stopped
volumes:
  state: {}
secrets:
  token: {file: ./token}
