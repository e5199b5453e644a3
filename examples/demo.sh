#!/usr/bin/env bash
# Runs the bridge with a private broker and a simulator of every panel type, all on loopback.
# Set PANELBRIDGE_BINARY to use that binary instead of building one.
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/..")

"$checkout/deploy/install-deps.sh" --demo
if [[ -z ${PANELBRIDGE_BINARY:-} ]]; then
  echo "Building. The first time takes several minutes."
  "$checkout/deploy/build.sh"
fi
panelbridge=${PANELBRIDGE_BINARY:-$checkout/build-release/panelbridge}

scratch=$(mktemp -d)
declare -A pid_of

clean_up() {
  trap '' INT TERM HUP PIPE
  kill "${pid_of[@]}" 2>/dev/null || true
  wait
  rm -rf "$scratch"
}
trap clean_up EXIT
trap 'exit 0' INT TERM HUP

# start NAME TEXT COMMAND...: starts a program, and waits until its output holds TEXT.
start() {
  local name=$1 text=$2
  "${@:3}" >"$scratch/$name.log" 2>&1 &
  pid_of[$name]=$!
  until grep -qs "$text" "$scratch/$name.log"; do
    check_running "$name"
    sleep 0.1
  done
}

check_running() {
  kill -0 "${pid_of[$1]}" 2>/dev/null && return
  echo "The demo's $1 has ended:" >&2
  cat "$scratch/$1.log" >&2
  exit 1
}

# simulate NAME TYPE INTERVAL: plays a panel that changes by itself, and exports NAME_LINK.
simulate() {
  start "$1" '^link ' "$panelbridge" simulate "$2" --listen 127.0.0.1:0 --wander "$3"
  export "${1^^}_LINK=$(sed -n 's/^link //p' "$scratch/$1.log")"
}

# Prints the first port from this one on that no socket has.
free_port() {
  local port=$1
  while grep -qsE "^ *[0-9]+: [0-9A-F]+:$(printf %04X "$port") " /proc/net/tcp /proc/net/tcp6; do
    port=$((port + 1))
  done
  echo "$port"
}

mqtt_port=$(free_port 18830)
modbus_port=$(free_port 5020)
web_port=$(free_port 8480)

printf '%s\n' "listener $mqtt_port 127.0.0.1" "allow_anonymous true" "set_tcp_nodelay true" \
  >"$scratch/mosquitto.conf"
start broker ' running' /usr/sbin/mosquitto -c "$scratch/mosquitto.conf"

simulate house satel 4s
simulate reports satel-monitor 47s
simulate axiom rbh 17s
simulate lobby zcard 23s
simulate radio robotic 37s
simulate fire ionet 29s

export MQTT_URL=mqtt://127.0.0.1:$mqtt_port MODBUS_LISTEN=127.0.0.1:$modbus_port
export WEB_LISTEN=127.0.0.1:$web_port STATE_DIRECTORY=$scratch/state
start bridge 'bridge: started' "$panelbridge" run -c "$checkout/examples/demo.toml"

mosquitto=(-h 127.0.0.1 -p "$mqtt_port")
until [[ $(mosquitto_sub "${mosquitto[@]}" -t panelbridge/house/status -C 1 -W 1 2>/dev/null) == online ]]; do
  check_running bridge
  sleep 0.1
done

cat <<EOF

Six simulated panels are on the bridge. The LEDs of "lobby" follow the zones of "house".

  Status page  http://127.0.0.1:$web_port/  (any user name, password: demo)
  MQTT         127.0.0.1:$mqtt_port
  Modbus TCP   127.0.0.1:$modbus_port  (units 1 to 6)
  Logs         $scratch

Try these in another terminal:

  mosquitto_pub ${mosquitto[*]} -t panelbridge/house/output/1/set -m ON
  mosquitto_pub ${mosquitto[*]} -t panelbridge/house/partition/2/set -m '{"value": "ARM_AWAY", "code": "1234", "force": true}'

Live topics follow: the house, the LEDs and other panels' events. Ctrl-C stops everything.

EOF
mosquitto_sub "${mosquitto[@]}" -v -R -t 'panelbridge/house/#' -t 'panelbridge/lobby/led/+' \
  -t 'panelbridge/+/events' -T panelbridge/house/events -T panelbridge/lobby/events 2>"$scratch/subscriber.log" &
pid_of[subscriber]=$!
wait -n || true
for name in "${!pid_of[@]}"; do check_running "$name"; done
