# Put cert.pem and key.pem in docker/tls/, readable by user 1654. Then, in this folder:
#   docker compose run --rm phylo token create --user NAME --data /data
#   docker compose up -d
# For an NVIDIA GPU, name the other service: docker compose up -d phylo-gpu
services:
  phylo: &server
    build: { context: .., dockerfile: docker/Dockerfile }
    # Set PHYLO_BIND=0.0.0.0 to let other machines in.
    ports: ["${PHYLO_BIND:-127.0.0.1}:50051:50051"]
    volumes: ["data:/data", "./tls:/tls:ro"]
    restart: unless-stopped
    # Time to write the checkpoints after SIGTERM.
    stop_grace_period: 2m

  phylo-gpu:
    <<: *server
    build: { context: .., dockerfile: docker/Dockerfile, target: gpu }
    profiles: [gpu]
    deploy:
      resources:
        reservations:
          devices: [{ driver: nvidia, count: all, capabilities: [gpu] }]

volumes:
  data:
