# Everything on one machine, with simulated panels: docker compose -f compose.demo.yaml up --build
#   Status page     http://localhost:8480  (any user name, password: demo)
#   Home Assistant  http://localhost:8123  (add the MQTT integration, broker: mosquitto)
#   Node-RED        http://localhost:1880  (broker: mosquitto)
# Nothing here is secured, so every port is published on loopback only.
name: panelbridge-demo

x-panelbridge: &panelbridge
  image: panelbridge
  pull_policy: never
  read_only: true
  cap_drop: [ALL]

x-simulator: &simulator
  <<: *panelbridge
  healthcheck: { disable: true }
  stdin_open: true # For `docker compose attach house`, then "set zone/3 ON".

services:
  panelbridge:
    <<: *panelbridge
    pull_policy: build
    build:
      context: ..
      dockerfile: docker/Dockerfile
    volumes:
      - ../examples/demo.toml:/etc/panelbridge/panelbridge.toml:ro
      - ../examples/logic:/etc/panelbridge/logic:ro
    tmpfs: [/tmp]
    environment:
      MQTT_URL: mqtt://mosquitto:1883
      WEB_LISTEN: 0.0.0.0:8480
      MODBUS_LISTEN: 0.0.0.0:5020
      HOUSE_LINK: tcp://house:4001
      REPORTS_LINK: tcp://reports:4001
      AXIOM_LINK: tcp://axiom:4001
      LOBBY_LINK: tcp://lobby:4001
      RADIO_LINK: tcp://radio:4001
      FIRE_LINK: tcp://fire:4001
    ports: ["127.0.0.1:8480:8480", "127.0.0.1:5020:5020"]

  house:
    <<: *simulator
    command: simulate satel --listen 0.0.0.0:4001 --wander 4s
  reports:
    <<: *simulator
    command: simulate satel-monitor --listen 0.0.0.0:4001 --wander 47s
  axiom:
    <<: *simulator
    command: simulate rbh --listen 0.0.0.0:4001 --wander 17s
  lobby:
    <<: *simulator
    command: simulate zcard --listen 0.0.0.0:4001 --wander 23s
  radio:
    <<: *simulator
    command: simulate robotic --listen 0.0.0.0:4001 --wander 37s
  fire:
    <<: *simulator
    command: simulate ionet --listen 0.0.0.0:4001 --wander 29s

  mosquitto:
    image: eclipse-mosquitto:2.0
    command: mosquitto -c /mosquitto-no-auth.conf
    ports: ["127.0.0.1:18830:1883"]

  home-assistant:
    image: homeassistant/home-assistant:2026.2.3
    volumes: ["home-assistant:/config"]
    ports: ["127.0.0.1:8123:8123"]

  node-red:
    image: nodered/node-red:4.1
    volumes: ["node-red:/data"]
    ports: ["127.0.0.1:1880:1880"]

volumes:
  home-assistant:
  node-red:
