# The bridge on an edge box. Edit config/panelbridge.toml, fill secrets/, then: docker compose up -d
name: panelbridge

services:
  panelbridge:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    image: panelbridge
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    environment:
      TZ: ${TZ:-UTC} # The zone that the panels' clocks keep.
    extra_hosts: ["host.docker.internal:host-gateway"]
    # ports: ["502:5020", "8480:8480"] # With [modbus] and [web] in the config.
    secrets: [mqtt_password]

    # With `devices:`, a missing adapter would stop the start, and a replugged one would stay lost.
    # So the container sees the host's names, /dev/serial/by-id too, and may open serial ports only.
    group_add: ["${DIALOUT_GID:-20}"] # getent group dialout
    device_cgroup_rules:
      - c 188:* rw # ttyUSB
      - c 166:* rw # ttyACM
      # - c 4:64 rw # ttyS0
      # - c 204:64 rw # ttyAMA0
    volumes:
      - /dev:/host/dev:ro
      - ./config:/etc/panelbridge:ro
      - state:/var/lib/panelbridge
    tmpfs: [/tmp]
    logging:
      driver: local # It rotates, so the log cannot fill the disk.

volumes:
  state:

secrets:
  mqtt_password:
    file: secrets/mqtt_password
